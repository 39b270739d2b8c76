using Delphi.TestSupport.Proxy;
using Microsoft.EntityFrameworkCore;
using Npgsql;

namespace Delphi.IntegrationTests.Authoring.Steps;

public sealed class TransactionalStepTests
{
    private const string CreateLedger = "CREATE TABLE ledger (entry text PRIMARY KEY DEFERRABLE INITIALLY DEFERRED)";

    [Fact]
    public async Task Writes_commit_with_the_completion_and_roll_back_with_a_failure()
    {
        var gate = new Gate();
        var flow = Writing(async step =>
        {
            await WriteAsync(step, $"attempt {step.Attempt}");
            await (step.Attempt < 3 ? throw new InvalidOperationException("Not yet.") : gate.PassAsync(0));
        });
        await using var engine = await StartAsync(flow);

        var run = await engine.StartRunAsync(flow, 0);
        await gate.UntilArrivalsAsync();
        Assert.Null(await LedgerAsync(engine.Database));
        gate.Open();

        await run.ResultAsync();
        Assert.Equal("attempt 3", await LedgerAsync(engine.Database));
    }

    [Fact]
    public async Task A_checkpoint_that_wrote_in_the_transaction_is_made_again_after_a_rollback_and_any_other_is_kept()
    {
        var flow = Writing(async step =>
        {
            var before = await step.CheckpointAsync("before", () => Task.FromResult(step.Attempt));
            await step.CheckpointAsync("write", async () =>
            {
                await WriteAsync(step, $"attempt {step.Attempt}");
                return true;
            });
            var after = await step.CheckpointAsync("after", () => Task.FromResult(step.Attempt));
            _ = step.Attempt == 2 && (before, after) == (1, 1) ? 0 : throw new InvalidOperationException("Not yet.");
        });
        await using var engine = await StartAsync(flow);

        await engine.RunAsync(flow, 0);

        Assert.Equal("attempt 2", await LedgerAsync(engine.Database));
    }

    [Fact]
    public async Task Writes_roll_back_when_the_completion_cannot_be_stored()
    {
        var flow = Writing(step => WriteAsync(step, "entry"));
        await using var engine = await StartAsync(flow);
        await engine.Client.CountRunsAsync();
        await engine.RefuseRowsAsync("history", "entries::text LIKE '%step_completed%'");

        Assert.Contains("refused", (await (await engine.StartRunAsync(flow, 0)).FailureAsync()).Error);
        Assert.Null(await LedgerAsync(engine.Database));
    }

    [Fact]
    public async Task A_worker_that_has_lost_its_lease_commits_nothing()
    {
        var gate = new Gate();
        var slow = Writing(async step => await gate.PassAsync(await WriteAsync(step, "old owner")));
        await using var crashing = await CrashableHost.StartAsync(slow);
        var id = (await StartOnLedgerAsync(crashing.Engine, slow)).Id;
        await gate.UntilArrivalsAsync();

        await using var successor = await crashing.ReplaceAsync(
            CrashableHost.AfterLeaseExpiry, [Writing(step => WriteAsync(step, "new owner"))], frozen: true);
        await successor.Client.GetRun(id).ResultAsync();
        gate.Open();
        crashing.Reconnect();

        // The lock is had only once the old owner's transaction has ended.
        await Sql.ExecuteAsync(successor.Database, "DO $$ BEGIN LOCK TABLE ledger; END $$");
        Assert.Equal("new owner", await LedgerAsync(successor.Database));
        Assert.Single(await successor.Client.GetRun(id).HistoryLinesAsync(), "step_completed write");
    }

    [Fact]
    public async Task The_wiring_overrides_the_class_which_overrides_false()
    {
        var flow = new Flow<int, IReadOnlyList<bool>>(n => Joins.All(
            n.Then<PlainProbe, bool>(),
            n.Then<PlainProbe, bool>(step => step.Name("switched_on").Transactional()),
            n.Then<TransactionalProbe, bool>(),
            n.Then<TransactionalProbe, bool>(step => step.Name("switched_off").Transactional(false))));
        await using var engine = await Engine.StartAsync(flow);

        Assert.Equal([false, true, true, false], await engine.RunAsync(flow, 0));
    }

    [Fact]
    public async Task Entity_Framework_joins_the_transaction()
    {
        var flow = Writing(async step =>
        {
            await using var books = new Books(new DbContextOptionsBuilder().UseNpgsql(step.Connection).Options);
            await books.Database.UseTransactionAsync(step.Transaction);
            books.AddRange(new Line($"a{step.Attempt}"), new Line($"b{step.Attempt}"));
            await books.SaveChangesAsync();
            ArgumentOutOfRangeException.ThrowIfEqual(step.Attempt, 1);
        });
        await using var engine = await StartAsync(flow);

        await engine.RunAsync(flow, 0);

        Assert.Equal("a2,b2", await LedgerAsync(engine.Database));
    }

    [Fact]
    public async Task A_step_that_mishandles_its_transaction_is_told_so_and_harms_no_other()
    {
        (Func<StepContext, Task> Misuse, string Error, int Attempts)[] cases =
        [
            (step => step.Transaction.CommitAsync(), "ended its own transaction", 1),
            (step => step.Transaction.RollbackAsync(), "ended its own transaction", 1),
            (step => step.Transaction.DisposeAsync().AsTask(), "ended its own transaction", 1),
            (step => step.Connection.CloseAsync(), "ended its own transaction", 1),
            (step => step.Connection.DisposeAsync().AsTask(), "ended its own transaction", 1),
            (step => step.Connection.ScalarAsync<object>("COMMIT"), "ended its own transaction", 1),
            (step => step.Connection.ScalarAsync<object>("COMMIT AND CHAIN"), "ended its own transaction", 1),
            (step => new NpgsqlCommand("SELECT 1", step.Connection).ExecuteReaderAsync(), "already in progress", 4),
            (step => Record.ExceptionAsync(() => step.Connection.ScalarAsync<int>("SELECT 1 / 0")).AsTask(), "swallowed a database error", 4),
            (step => step.Connection.ScalarAsync<object>("INSERT INTO ledger VALUES ('twice'), ('twice')"), "duplicate key", 4),
        ];
        var flow = new Flow<int, int>(n => n.Do("write", (i, step) => cases[i].Misuse(step), step => step.Transactional()), name: "misuse");
        var sound = Writing(step => WriteAsync(step, "sound"));
        await using var engine = await StartAsync(flow, sound);

        foreach (var (index, (_, error, attempts)) in cases.Index())
        {
            var run = await engine.StartRunAsync(flow, index);
            Assert.Contains(error, (await run.FailureAsync()).Error);
            Assert.Equal((index, attempts), (index, (await run.GetAsync()).Step("write").Attempts));
        }

        await engine.RunAsync(sound, 0);
        Assert.Equal("sound", await LedgerAsync(engine.Database));
    }

    [Fact]
    public async Task Settings_that_a_step_makes_reach_neither_its_completion_nor_other_steps()
    {
        const string Tenant = "SELECT coalesce(current_setting('app.tenant', true), '')";
        var flow = new Flow<int, string?>(n => n
            .Do("set", (_, step) => step.Connection.ScalarAsync<object>("SET app.tenant = 'acme'"), step => step.Transactional())
            .Do("role", (_, step) => step.Connection.ScalarAsync<object>("SET LOCAL ROLE pg_monitor"), step => step.Transactional())
            .ForEach(_ => Enumerable.Range(0, 30))
            .Then("read", ReadAsync, step => step.Transactional().Retry(0))
            .Map(seen => (string?)string.Concat(seen)));
        await using var engine = await Engine.StartAsync(flow);

        Assert.Equal("", await engine.RunAsync(flow, 0));

        static async Task<string?> ReadAsync(int item, StepContext step)
        {
            await step.Connection.ScalarAsync<object>("CREATE TEMP TABLE scratch ()");
            return await step.Connection.ScalarAsync<string>(Tenant);
        }
    }

    [Fact]
    public async Task A_commit_whose_reply_is_lost_writes_once()
    {
        var callLog = new CallLog();
        var flow = Writing(step => WriteAsync(step, callLog.Add("ran", $"attempt {step.Attempt}")));
        await using var proxy = await TcpProxy.StartAsync(await TestPostgres.CreateDatabaseAsync());
        await using var engine = await Engine.StartAsync([flow], proxy.ConnectionString, EngineHelpers.NeverPoll);
        var cut = proxy.CutBeforeReply("step_completed");

        var run = await StartOnLedgerAsync(engine, flow);
        await cut.WaitAsync(RunWaits.MaxWait);

        await run.ResultAsync();
        Assert.Equal("attempt 1", await LedgerAsync(engine.Database));
        Assert.Equal(["ran"], callLog.All);
    }

    [Fact]
    public async Task Cancelling_a_run_interrupts_its_statement_and_rolls_its_writes_back()
    {
        var callLog = new CallLog();
        var flow = Writing(async step =>
        {
            await callLog.AddAsync($"wrote {await WriteAsync(step, "entry")}");
            await using var sleep = new NpgsqlCommand("SELECT pg_sleep(3600)", step.Connection) { CommandTimeout = 0 };
            await sleep.ExecuteNonQueryAsync(step.CancellationToken);
        });
        await using var engine = await StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 0);
        await callLog.UntilAsync("wrote 0");

        await run.CancelAsync();

        Assert.Equal(RunStatus.Cancelled, (await run.FailureAsync()).Status);
        await Sql.ExecuteAsync(engine.Database, "DO $$ BEGIN LOCK TABLE ledger; END $$");
        Assert.Null(await LedgerAsync(engine.Database));
    }

    [Theory]
    [InlineData("REPEATABLE READ")]
    [InlineData("SERIALIZABLE")]
    public async Task A_transactional_step_may_choose_its_isolation(string level)
    {
        var flow = new Flow<int, string?>(n => n.Then(
            "read",
            async (_, step) =>
            {
                await step.Connection.ScalarAsync<object>($"SET TRANSACTION ISOLATION LEVEL {level}");
                return await step.Connection.ScalarAsync<string>("SELECT upper(current_setting('transaction_isolation'))");
            },
            step => step.Transactional().Retry(30)));
        await using var engine = await Engine.StartAsync(flow);

        Assert.Equal(level, await engine.RunAsync(flow, 0));
    }

    private static Flow<int, int> Writing(Func<StepContext, Task> write) =>
        new(n => n.Do("write", (_, step) => write(step), step => step.Transactional()));

    private static Task<int> WriteAsync(StepContext step, string entry) => step.Connection.ScalarAsync<int>("INSERT INTO ledger VALUES ($1)", entry);

    private static Task<string?> LedgerAsync(string database) =>
        Sql.ScalarAsync<string>(database, "SELECT string_agg(entry, ',' ORDER BY entry) FROM ledger");

    private static async Task<Engine> StartAsync(params Workflow[] workflows)
    {
        var engine = await Engine.StartAsync(workflows);
        await Sql.ExecuteAsync(engine.Database, CreateLedger);
        return engine;
    }

    private static async Task<RunHandle<int>> StartOnLedgerAsync(Engine engine, Flow<int, int> flow)
    {
        await Sql.ExecuteAsync(engine.Database, CreateLedger);
        return await engine.StartRunAsync(flow, 0);
    }

    private static Task<bool> HasTransaction(StepContext context) => Task.FromResult(Record.Exception(() => context.Transaction) is null);

    private sealed class PlainProbe : IStep<int, bool>
    {
        public Task<bool> RunAsync(int input, StepContext context) => HasTransaction(context);
    }

    private sealed class TransactionalProbe : IStep<int, bool>
    {
        public static void Configure(StepOptions step) => step.Transactional();

        public Task<bool> RunAsync(int input, StepContext context) => HasTransaction(context);
    }

    private sealed record Line(string Entry);

    private sealed class Books(DbContextOptions options) : DbContext(options)
    {
        protected override void OnModelCreating(ModelBuilder model)
        {
            var lines = model.Entity<Line>().ToTable("ledger");
            lines.HasKey(line => line.Entry);
            lines.Property(line => line.Entry).HasColumnName("entry");
        }
    }
}

using System.Net;
using System.Text.Json;
using Delphi.IntegrationTests.Features.RemoteWorkers;
using Delphi.IntegrationTests.Store.Migrations;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.IntegrationTests.Store.Plans;

/// <summary>Uses every feature once, as one tenant of a shared database, with small batches and pages. A new feature belongs here.</summary>
internal sealed class Workload(KestrelApi api, WorkloadFlows flows) : IAsyncDisposable
{
    public const int Page = 3;

    private const int Batch = 8;
    private const string Tenant = "acme";

    private readonly DirectoryInfo _workerKeys = Directory.CreateTempSubdirectory("delphi-keys-");
    private readonly Queue<RunHandle<int>> _inLine = new();

    private DelphiClient Client => api.Services.GetRequiredService<DelphiClient>().ForTenant(Tenant);

    private TenantRegistry Registry => api.Services.GetRequiredService<TenantRegistry>();

    private TenantLocation Location => new() { Database = TenantHost.NameOf(api.Platform) };

    public static async Task<Workload> StartAsync(string database, PlanLog plans)
    {
        var flows = new WorkloadFlows();
        var api = await KestrelApi.StartAsync(
            delphi =>
            {
                Array.ForEach(flows.Served, workflow => delphi.AddWorkflow(workflow));
                delphi.ConfigureDataSources(source => source.UseLoggerFactory(plans)).Configure(options =>
                {
                    // Few and lasting sessions, so that they all hold the plans of the tables as they were.
                    (options.Database.MaxConnections, options.Database.IdleTimeout) = (6, TimeSpan.FromHours(1));
                    (options.Worker.MaxConcurrentSteps, options.Retention.BatchSize, options.Events.MaxAttempts) = (Batch, Batch, 2);
                    options.Timers.WakePeriod = options.Timers.CronPeriod = options.Timers.TimeoutsPeriod = TimeSpan.FromMilliseconds(500);
                    options.Dispatch.Linger = TimeSpan.FromMilliseconds(100);
                    options.RateLimits["bank"] = new() { Calls = Batch, Per = TimeSpan.FromSeconds(1) };
                });
            },
            database);
        var workload = new Workload(api, flows);
        await workload.Registry.AddAsync(Tenant, workload.Location);
        return workload;
    }

    public async Task RunAsync()
    {
        var name = Guid.NewGuid().ToString("N");
        await Task.WhenAll(
            StartAndReadAsync(name), WaitInLineAsync(), PassGatesAsync(), AskAndOperateAsync(name), ActAsync(), PublishAsync(name),
            ScheduleAsync(name), LoopAsync(signals: 2), FailAsync(),
            WorkRemotelyAsync(), WorkByHandAsync(), StrandAsync(), AdministerAsync(name));
        await WorkloadLists.ReadAsync(Client, Registry, name);
        await Client.PurgeRunsAsync(TableSeeder.Old);
    }

    /// <summary>Works through a backlog, a long inbox, a long stream and a long history, each of many batches.</summary>
    public async Task RunBigAsync(int size)
    {
        var run = await StartAsync(flows.Asking);
        await run.UntilAsync(RunStatus.WaitingHuman);
        await run.Stream<int>("long").WriteManyAsync(Enumerable.Range(0, size));
        await run.Stream<int>("long").WriteAsync(size);
        await run.Stream<int>("long").ReadAsync(size / 2, Page);
        await run.ListStreamsAsync();
        await Sql.ExecuteAsync(
            api.Platform,
            "INSERT INTO delphi.history SELECT run_id, at, stamp, 1000 + n, tenant, entries " +
            "FROM (SELECT * FROM delphi.history WHERE run_id = $1 LIMIT 1) h, generate_series(1, $2) n",
            run.Id,
            size);
        await run.GetHistoryAsync(after: 1000 + (size / 2), limit: Page);

        await LoopAsync(signals: size);
        await OutlastKeysAsync();

        await Client.Workflow(flows.Plain).StartManyAsync(Enumerable.Range(0, size));
        const string Left =
            "SELECT count(*) FROM delphi.runs WHERE workflow = 'plain' AND ended_at IS NULL AND created_at > now() - interval '1 day'";
        await Wait.UntilAsync(async () => await Sql.ScalarAsync<long>(api.Platform, Left) == 0, "the backlog to be done", RunWaits.MaxWait);
    }

    public async ValueTask DisposeAsync()
    {
        await api.DisposeAsync();
        _workerKeys.Delete(recursive: true);
    }

    private Task<RunHandle<int>> StartAsync(Flow<int, int> flow, StartOptions? options = null) => Client.Workflow(flow).StartAsync(1, options);

    private async Task StartAndReadAsync(string name)
    {
        var keyed = new StartOptions { IdempotencyKey = name, Tags = ["common", name] };
        var run = await StartAsync(flows.Rich, keyed);
        await Task.WhenAll(
            run.FollowHistoryAsync().ToListAsync().AsTask(), run.Stream<int>("log").FollowAsync().ToListAsync().AsTask(), run.ResultAsync());
        await StartAsync(flows.Rich, keyed);
        await run.GetGraphAsync();
        await run.GetFanOutsAsync();
        await Client.GetTraceAsync((await run.GetAsync()).TraceId);
        await (await run.ForkAsync("nap")).ResultAsync();
        foreach (var durability in Enum.GetValues<Durability>())
        {
            await (await StartAsync(flows.Plain, new() { Durability = durability, Tags = ["common"] })).ResultAsync();
        }
    }

    // One is left holding the place and one waiting, ahead of any that the seeder has put in line.
    private async Task WaitInLineAsync()
    {
        for (var i = 0; i < 3; i++)
        {
            var run = await StartAsync(flows.Limited);
            _inLine.Enqueue(run);

            // A worker asks for the place, and would pass over a run that a signal has locked.
            const string HasAsked = "SELECT EXISTS (SELECT FROM delphi.permits WHERE run_id = $1)";
            await Wait.UntilAsync(() => Sql.ScalarAsync<bool>(api.Platform, HasAsked, run.Id), "the run to be in line", RunWaits.MaxWait);
        }

        while (_inLine.Count > 2)
        {
            await _inLine.Peek().SignalAsync(WorkloadFlows.Go, 1);
            await _inLine.Dequeue().ResultAsync();
        }
    }

    private async Task PassGatesAsync()
    {
        for (var i = 0; i < 2; i++)
        {
            await (await Client.Workflow(flows.Gated).StartManyAsync([1, 2]))[1].UntilAsync("go", StepStatus.WaitingSignal);
        }

        var singles = await Client.Workflow(flows.Single).StartManyAsync([1, 2]);
        await singles[0].SignalAsync(WorkloadFlows.Go, 1);
        await Task.WhenAll(singles[0].ResultAsync(), singles[1].FailureAsync());
        await Client.Workflow(flows.Throttled).StartManyAsync([1, 2]);
    }

    private async Task AskAndOperateAsync(string name)
    {
        var run = await StartAsync(flows.Asking, new() { IdempotencyKey = $"asking/{name}" });
        await run.UntilAsync(RunStatus.WaitingHuman);
        await run.PauseAsync();
        await run.ResumeAsync();
        await run.CancelAsync();
        await run.RetryAsync();
        await run.UntilAsync(RunStatus.WaitingHuman);
        await run.AnswerAsync("approve", 1);
        await Client.PublishAsync(WorkloadFlows.Paid, $"asking/{name}");
        await run.ResultAsync();

        var left = await StartAsync(flows.Asking, new() { Timeout = TimeSpan.FromHours(1) });
        await left.SignalAsync(WorkloadFlows.Go, 1, idempotencyKey: name);
        await left.UntilAsync(RunStatus.WaitingHuman);
    }

    // The signals pile up until the request lets the loop begin.
    private async Task LoopAsync(int signals)
    {
        var run = await Client.Workflow(flows.Looping).StartAsync(1);
        for (var left = signals; left >= 0; left--)
        {
            await run.SignalAsync(WorkloadFlows.Go, left);
        }

        await run.RequestAsync(WorkloadFlows.Echo, 1, idempotencyKey: "echo");
        await run.ResultAsync();
        await Task.WhenAll(run.GetStateAsync(WorkloadFlows.Passes), run.GetCallsAsync(limit: Page));
    }

    private async Task FailAsync()
    {
        var run = await StartAsync(flows.Failing);
        await run.FailureAsync();
        await run.RetryAsync();
        await run.FailureAsync();
    }

    // Open responses have their keys checked together, on a timer, so they are kept open until that ends them.
    private async Task OutlastKeysAsync()
    {
        var run = await StartAsync(flows.Asking);
        await Task.WhenAll(Enumerable.Range(0, Page).Select(async _ =>
        {
            var key = await Client.CreateKeyAsync(KeyRole.Reader);
            using var events = await EventReader.OpenAsync(api, $"tenants/{Tenant}/runs/{run.Id}/events", key: key.Key);
            await Client.RevokeKeyAsync(key.KeyId);
            await events.RestAsync();
        }));
    }

    private async Task ActAsync()
    {
        await (await StartAsync(flows.Unsure)).UntilAsync(RunStatus.WaitingHuman);
        var run = await StartAsync(flows.Unsure);
        await run.UntilAsync(RunStatus.WaitingHuman);
        var action = (await Client.ListActionsAsync(ActionStatus.Unknown, limit: Page)).Items.Single(each => each.RunId == run.Id);
        await Client.GetActionAuditAsync(action.ActionId);
        await Client.ResolveActionAsDoneAsync(action.ActionId, 1);
        await run.ResultAsync();
    }

    private async Task PublishAsync(string name)
    {
        var options = new PublishOptions { IdempotencyKey = name, EntityKey = name, Sequence = 1 };
        await Client.PublishAsync(WorkloadFlows.Placed, 1, options);
        await Client.PublishAsync(WorkloadFlows.Placed, 1, options);
        await Client.PublishAsync(WorkloadFlows.Placed, 1);
        await Client.DiscardEventAsync((await Client.PublishAsync(WorkloadFlows.Placed, -1)).EventId);

        var failing = await Client.PublishAsync(WorkloadFlows.Placed, -1, new() { EntityKey = $"failing/{name}", Sequence = 1 });
        await Wait.UntilAsync(async () => (await Client.GetEventAsync(failing.EventId)).Status == EventStatus.Dead, "the event's last attempt");
        await Client.ReplayEventAsync(failing.EventId);
    }

    private async Task ScheduleAsync(string name)
    {
        await Client.ScheduleAsync(name, "plain", "0 0 1 1 *", JsonElement.Parse("1"));
        await Client.PauseScheduleAsync(name);
        await Sql.ExecuteAsync(api.Platform, "UPDATE delphi.schedules SET paused = false, next_at = now() WHERE id = $1", name);
        await Client.ScheduleAsync($"brief-{name}", "plain", "0 0 1 1 *", JsonElement.Parse("1"));
        await Wait.UntilAsync(async () => (await Client.GetScheduleAsync(name)).LastRunId is not null, "the schedule to fire", RunWaits.MaxWait);
        await Client.RemoveScheduleAsync($"brief-{name}");
    }

    private async Task WorkRemotelyAsync()
    {
        var invitation = await Client.InviteWorkerAsync("real", ["real"]);
        await using (await Engine.StartAsync("", services => services.AddDelphiWorker(options =>
        {
            (options.Url, options.Token) = (new(api.Http.BaseAddress!, $"tenants/{Tenant}"), invitation.Token);
            (options.KeyDirectory, options.ShutdownGrace) = (_workerKeys.CreateSubdirectory($"{invitation.WorkerId}").FullName, TimeSpan.Zero);
        }).AddWorkflow(flows.Remote)))
        {
            await (await StartAsync(flows.Remote)).ResultAsync();
        }

        await Client.RevokeWorkerAsync(invitation.WorkerId);
        await StartAsync(flows.RemoteUnserved);
    }

    private async Task WorkByHandAsync()
    {
        var enrolled = await new ProtocolClient(api, Tenant, (await Client.InviteWorkerAsync("bare", ["bare"])).Token).PostAsync("enrol");
        var (worker, run) = (new ProtocolClient(api, Tenant, enrolled.Is(HttpStatusCode.OK).Text("key")!), await StartAsync(flows.RemoteByHand));
        var task = await worker.TakeAsync();

        // A worker that finds a lease overdue extends it once.
        await Sql.ExecuteAsync(api.Platform, "UPDATE delphi.queue SET due_at = now() WHERE run_id = $1", run.Id);
        await StartAsync(flows.Plain);
        const string IsExtended = "SELECT due_at > now() FROM delphi.queue WHERE run_id = $1";
        await Wait.UntilAsync(() => Sql.ScalarAsync<bool>(api.Platform, IsExtended, run.Id), "the lease to be extended", RunWaits.MaxWait);

        // A lease that has just been given is not renewed.
        await Sql.ExecuteAsync(api.Platform, "UPDATE delphi.queue SET due_at = due_at - (due_at - now()) / 4 WHERE run_id = $1", run.Id);
        Assert.Empty(await worker.RenewAsync(task));
        await worker.CompleteAsync(task, 1);
        await run.ResultAsync();
    }

    private async Task StrandAsync()
    {
        await using var other = await Engine.StartAsync([flows.Missing], api.Platform, EveryState.OnlyAClient, delphi => delphi.AddTenants());
        var run = await other.Client.ForTenant(Tenant).Workflow(flows.Missing).StartAsync(1);
        await Wait.UntilAsync(
            async () => (await Client.ListRunsAsync(new() { OnlyStranded = true }, limit: Page)).Items.Any(each => each.RunId == run.Id),
            "the run to be stranded",
            RunWaits.MaxWait);
    }

    private async Task AdministerAsync(string name)
    {
        var key = await Client.CreateKeyAsync(KeyRole.Reader);
        (await api.SendAsync(ApiHost.Request(HttpMethod.Get, $"tenants/{Tenant}/runs?limit={Page}", key: key.Key))).Is(HttpStatusCode.OK);
        var run = await api.StartRunAsync(Tenant, "echo", "1");
        using (var events = await EventReader.OpenAsync(api, await api.AddLinkAsync(run, key: key.Key), key: null))
        {
            await events.RestAsync();
        }

        await Client.RevokeKeyAsync(key.KeyId);

        await Registry.AddAsync(name, Location);
        await Registry.SuspendAsync(name);
        await Registry.ResumeAsync(name);
        await Registry.RemoveAsync(name);
    }
}

using Delphi.Store.Runs;
using Delphi.Store.Sql;
using Npgsql;

namespace Delphi.IntegrationTests.Store.Connections;

[DirectConnection("It watches the server wait for the client's socket.")]
public sealed class FrozenClientTests
{
    private const string Flood = "SELECT repeat('x', 10000), generate_series(1, 1000000)";

    [Theory]
    [InlineData("between statements", "idle in transaction", "ClientRead")]
    [InlineData("while sending", "active", "ClientRead")]
    [InlineData("while reading", "active", "ClientWrite")]
    public async Task A_client_that_freezes_with_a_run_locked_loses_the_lock(string when, string state, string waitEvent)
    {
        var flow = EngineHelpers.Increment();
        await using var client = await Engine.StartAsync([flow], configure: options =>
        {
            options.ClientOnly = true;
            options.Worker.Lease = TimeSpan.FromSeconds(2);
        });
        var run = await client.StartRunAsync(flow, 1);

        // A session of the user's own that is just as stuck, and holds an advisory lock too.
        await using var bystander = await Sql.ConnectAsync(client.Database);
        await using var flood = new NpgsqlCommand($"{Flood}, pg_advisory_xact_lock(1, 1)", bystander);
        await using var unread = await flood.ExecuteReaderAsync();

        var stuck = $"= 'delphi' AND backend_xid IS NOT NULL AND state = '{state}' AND wait_event = '{waitEvent}'";
        var (locked, thawed) = (new TaskCompletionSource(), new TaskCompletionSource());
        var frozen = (await client.StoreAsync()).TransactAsync(FreezeAsync, new(limit: null, TimeProvider.System, default));
        try
        {
            // Postgres itself ends an idle session, perhaps before it has been seen.
            await Wait.UntilAsync(async () => locked.Task.IsCompleted && (state != "active" || await SessionsAsync(stuck) > 0), when);
            await using var worker = await Engine.StartAsync([flow], client.Database, o => o.Worker.Lease = TimeSpan.FromSeconds(2));

            Assert.Equal(2, await run.ResultAsync());
            Assert.Equal(1, await SessionsAsync("<> 'delphi' AND wait_event = 'ClientWrite'"));
            await (state == "active" ? worker.Logs.UntilAsync("A frozen process held locks") : Task.CompletedTask);
        }
        finally
        {
            thawed.SetResult();
            await Sql.ExecuteAsync(client.Database, "SELECT pg_terminate_backend($1)", bystander.ProcessID);
            await Assert.ThrowsAnyAsync<NpgsqlException>(unread.CloseAsync);
        }

        await frozen.WaitAsync(RunWaits.MaxWait);

        Task<long> SessionsAsync(string application) =>
            client.CountAsync($"pg_stat_activity WHERE datname = current_database() AND application_name {application}");

        async Task<int> FreezeAsync(RunTransaction transaction)
        {
            await transaction.LockAsync(run.Id);
            locked.TrySetResult();
            await using var stalled = new StalledStream(thawed.Task);
            await ((thawed.Task.IsCompleted, when) switch
            {
                (false, "while sending") => transaction.ReadAsync(Statement.Call("SELECT 1"), Statement.Call("SELECT length($1)", stalled)),
                (false, "while reading") => LeaveUnreadAsync(transaction.Connection),
                _ => thawed.Task,
            });
            return 0;
        }

        async Task LeaveUnreadAsync(NpgsqlConnection connection)
        {
            await using var command = new NpgsqlCommand(Flood, connection);
            await using var reader = await command.ExecuteReaderAsync();
            await thawed.Task;
            await reader.CloseAsync();
        }
    }

    /// <summary>A parameter whose second half does not come.</summary>
    private sealed class StalledStream(Task thawed) : MemoryStream(new byte[1_000_000])
    {
        public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
        {
            await (Position > Length / 2 ? thawed : Task.CompletedTask);
            return await base.ReadAsync(buffer, cancellationToken);
        }
    }
}

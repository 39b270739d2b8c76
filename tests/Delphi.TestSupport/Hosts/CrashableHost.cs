using Delphi.TestSupport.Databases;
using Delphi.TestSupport.Proxy;

namespace Delphi.TestSupport.Hosts;

/// <summary>A host that can be made to vanish. Its leases last an hour, so they end only when the test moves the clock.</summary>
internal sealed class CrashableHost(string database, TcpProxy proxy, Engine engine) : IAsyncDisposable
{
    public static readonly TimeSpan AfterLeaseExpiry = TimeSpan.FromHours(2);

    public Engine Engine => engine;

    public static async Task<CrashableHost> StartAsync(params Workflow[] workflows)
    {
        var database = await TestPostgres.CreateDatabaseAsync();
        var proxy = await TcpProxy.StartAsync(database);
        var engine = await Engine.StartAsync(workflows, proxy.ConnectionString, options => options.Worker.Lease = TimeSpan.FromHours(1));
        return new(database, proxy, engine);
    }

    /// <summary>Cuts this host off, moves the database's clock and starts another host.</summary>
    /// <param name="later">How far to move the clock.</param>
    /// <param name="workflows">What the other host has.</param>
    /// <param name="frozen">Whether this host's connections stay open, to go on at <see cref="Reconnect"/>.</param>
    /// <param name="stopsClock">Whether the clock then stands still, so that nothing runs out however slow the machine is.</param>
    public async Task<Engine> ReplaceAsync(TimeSpan later, Workflow[] workflows, bool frozen = false, bool stopsClock = false)
    {
        (proxy.Frozen, proxy.Refuse) = (frozen, !frozen);
        await using (var direct = await Engine.StartAsync([], database, EngineHelpers.ClientOnly))
        {
            await (stopsClock ? direct.StopClockAtAsync(DateTime.UtcNow + later) : direct.SetClockAheadAsync(later));
        }

        return await Engine.StartAsync(workflows, database, EngineHelpers.PollOften);
    }

    public void Reconnect() => (proxy.Frozen, proxy.Refuse) = (false, false);

    public async ValueTask DisposeAsync()
    {
        Reconnect();
        await engine.DisposeAsync();
        await proxy.DisposeAsync();
    }
}

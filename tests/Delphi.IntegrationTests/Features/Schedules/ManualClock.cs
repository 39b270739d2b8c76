using static Delphi.TestSupport.Dates;

namespace Delphi.IntegrationTests.Features.Schedules;

/// <summary>A new database whose time stands still until a test sets it. It outlasts the hosts on it, so they can restart.</summary>
internal sealed class ManualClock
{
    private ManualClock(string database) => Database = database;

    public string Database { get; }

    public DateTimeOffset Now { get; private set; }

    public static async Task<ManualClock> CreateAsync(string now)
    {
        var clock = new ManualClock(await TestPostgres.CreateDatabaseAsync());
        await Sql.ExecuteAsync(clock.Database, DelphiSchema.TenantScript + """
            CREATE TABLE delphi.test_clock AS SELECT now() AS instant;
            CREATE OR REPLACE FUNCTION delphi.now() RETURNS timestamptz LANGUAGE sql STABLE AS 'SELECT instant FROM delphi.test_clock';
            """);
        await clock.SetAsync(now);
        return clock;
    }

    public Task SetAsync(string now) => Sql.ExecuteAsync(Database, "UPDATE delphi.test_clock SET instant = $1", Now = At(now));

    /// <summary>Starts a host that looks often, since nothing tells it when the time has been set.</summary>
    public Task<Engine> StartAsync(params Workflow[] workflows) =>
        Engine.StartAsync(workflows, Database, options =>
            (options.Worker.PollInterval, options.Worker.MaxPollInterval) = (TimeSpan.FromMilliseconds(100), TimeSpan.FromMilliseconds(200)));

    /// <summary>Waits until a schedule has nothing left that is due, and gives all the firings that started a run.</summary>
    public async Task<DateTimeOffset[]> FiringsAsync(Engine engine, string id)
    {
        await engine.Client.UntilScheduleAsync(id, schedule => schedule.NextRuns.All(next => next > Now));
        return [.. (await engine.Client.RunsOfAsync(id)).Select(run => run.ScheduledFor!.Value)];
    }
}

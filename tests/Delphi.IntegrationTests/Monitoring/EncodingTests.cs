using Delphi.Model.State;
using Npgsql;

namespace Delphi.IntegrationTests.Monitoring;

/// <summary>Stored JSON escapes all that is not ASCII. Postgres reads such an escape only in a UTF8 database, and <c>\u0000</c> in none.</summary>
[DirectConnection("It makes databases of its own.")]
public sealed class EncodingTests
{
    private static readonly string[] Errors = ["Ungültig", "库存不足", "No 🎉🎉!", @"Not an escape: \u00e9 \é", "A \0 inside", "Half \ud83d of a pair"];

    private readonly Flow<int, int> _fails = new(n => n.Then<int>("prüfe", x => throw new NonRetryableException(Errors[x])), name: "fails");

    public static TheoryData<string> Encodings => ["UTF8", "SQL_ASCII"];

    [Theory]
    [MemberData(nameof(Encodings))]
    public async Task Failed_runs_are_listed_searched_and_grouped(string encoding)
    {
        await using var engine = await Engine.StartAsync([_fails], await CreateDatabaseAsync(encoding));
        await Task.WhenAll((await engine.StartManyAsync(_fails, Errors.Length)).Select(run => run.FailureAsync()));

        Assert.Equal(Errors.Length, (await engine.Client.ListRunsAsync()).Items.Count);
        foreach (var part in new[] { "gült", "存不", "🎉!", @"\u00e9 \é", "\uFFFD inside" })
        {
            Assert.Contains(part, Assert.Single((await engine.Client.ListRunsAsync(new() { Search = part })).Items).Error);
        }

        await AssertGroupsAsync(engine.Client);
        var step = Assert.Single((await engine.Client.GetStepStatisticsAsync(new() { Workflow = "fails" })).Steps);
        Assert.Equal(("prüfe", Errors.Length), (step.Step, step.Failed));
    }

    [Theory]
    [MemberData(nameof(Encodings))]
    public async Task Steps_that_are_being_retried_are_grouped(string encoding)
    {
        var flow = new Flow<int, int>(n => n.ForEach(x => new[] { x })
            .Then<int>("prüfe", x => throw new IOException(Errors[x]), step => step.Retry(1, Backoff.Fixed(TimeSpan.FromHours(1))))
            .Map(items => items.Count));
        await using var engine = await Engine.StartAsync([flow], await CreateDatabaseAsync(encoding));
        var runs = await engine.StartManyAsync(flow, Errors.Length);
        await Wait.UntilAsync(async () => await engine.CountAsync("delphi.history WHERE entries ~ 'step_retrying'") == Errors.Length, "retries");

        await AssertGroupsAsync(engine.Client);
        Assert.Equal(Errors[0], Assert.Single(Assert.Single(await runs[0].GetFanOutsAsync()).Failing).Error);
    }

    [Theory]
    [MemberData(nameof(Encodings))]
    public async Task A_long_error_is_not_cut_inside_a_character(string encoding)
    {
        var flow = new Flow<int, int>(n => n.Then<int>("call", x => throw new NonRetryableException($"{x} {new string('库', 400)}")));
        await using var engine = await Engine.StartAsync([flow], await CreateDatabaseAsync(encoding));
        await Task.WhenAll((await engine.StartManyAsync(flow, 2)).Select(run => run.FailureAsync()));

        Assert.Matches("^# 库+$", Assert.Single((await engine.Client.ListErrorsAsync()).Items).Error);
    }

    [Theory]
    [MemberData(nameof(Encodings))]
    public async Task Tags_are_stored_and_found_however_runs_are_started(string encoding)
    {
        const int EnoughForCopy = 200;
        var options = new StartOptions { Tags = ["größe", "🎉 \"x\" \\u00e9"], Delay = TimeSpan.FromDays(1) };
        await using var engine = await Engine.StartAsync([_fails], await CreateDatabaseAsync(encoding));

        var run = await engine.StartRunAsync(_fails, 0, options);
        await engine.Client.Workflow(_fails).StartManyAsync(new int[EnoughForCopy], options);

        Assert.Equal(options.Tags, (await run.GetAsync()).Tags);
        Assert.Equal(1 + EnoughForCopy, await engine.Client.CountRunsAsync(new() { Tags = options.Tags }));
        Assert.Equal(1 + EnoughForCopy, await engine.Client.CountRunsAsync(new() { Search = "öß" }));
    }

    [Theory]
    [MemberData(nameof(Encodings))]
    public async Task The_fleet_counts_failed_runs(string encoding)
    {
        await using var host = await TenantHost.StartAsync(add: delphi => delphi.AddWorkflow(_fails), platform: await CreateDatabaseAsync(encoding));
        await host.AddAsync("müller");
        await host.For("müller").Workflow(_fails).StartManyAsync(Enumerable.Range(0, Errors.Length));
        await host.SettleAsync();

        var tenant = Assert.Single((await host.Engine.Client.ListFleetAsync(search: "ül")).Items);

        Assert.Equal((Errors.Length, false), (tenant.FailedRuns, tenant.Unreachable));
    }

    [Theory]
    [MemberData(nameof(Encodings))]
    public async Task Release_1_can_write_a_run_with_a_long_inbox(string encoding)
    {
        var signal = new Signal<int>("grüße");
        var flow = new Flow<int, int>(n => n.Sleep("nap", TimeSpan.FromDays(1)).WaitFor(signal));
        await using var engine = await Engine.StartAsync([flow], await CreateDatabaseAsync(encoding));
        var run = await engine.StartRunAsync(flow, 0, new() { Delay = TimeSpan.FromDays(1) });
        for (var n = 0; n < 50; n++)
        {
            await run.SignalAsync(signal, n);
        }

        await Sql.ExecuteAsync(engine.Database, "SELECT delphi.update_runs(now(), ARRAY[id], ARRAY[status], ARRAY[state]) FROM delphi.runs");

        var inbox = RunState.Parse((await Sql.ScalarAsync<string>(engine.Database, "SELECT state FROM delphi.runs"))!).Inbox!;
        Assert.Equal(Enumerable.Repeat(signal.Name, 50), inbox.Select(pending => pending.Name));
    }

    private static async Task<string> CreateDatabaseAsync(string encoding)
    {
        var first = await TestPostgres.CreateDatabaseAsync();
        var name = $"{TenantHost.NameOf(first)}_encoded";
        await Sql.ExecuteAsync(first, $"CREATE DATABASE {name} TEMPLATE template0 ENCODING '{encoding}' LOCALE 'C'");
        return new NpgsqlConnectionStringBuilder(first) { Database = name }.ConnectionString;
    }

    private static async Task AssertGroupsAsync(DelphiClient client)
    {
        var groups = (await client.ListErrorsAsync()).Items;
        Assert.Equal(
            Errors.Select(error => error.Replace('\0', '\uFFFD').Replace("\ud83d of", "\uFFFD of", StringComparison.Ordinal)).ToHashSet(),
            groups.Select(group => group.Error).ToHashSet());
        foreach (var group in groups)
        {
            Assert.Equal(("prüfe", 1), (group.Step, await client.CountRunsAsync(new() { ErrorGroup = group.Id })));
        }
    }
}

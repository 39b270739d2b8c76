namespace Delphi.IntegrationTests.Features.Retention;

/// <summary>Release 1 deletes only from the tables that it knows, and its role may have rights to no others.</summary>
public sealed class Release1PurgeTests
{
    private const int Runs = 1000;
    private const string Lines = "delphi.search_blocks, string_to_table(lines, chr(10))";

    [Fact]
    public async Task The_attributes_and_search_lines_of_its_runs_go_with_them()
    {
        var flow = new Flow<int, int>(n => n.Then("same", x => x), workflow => workflow.Attribute("order", x => $"{x}"));
        await using var engine = await Engine.StartAsync([flow], configure: EngineHelpers.ClientOnly);
        await engine.Client.Workflow(flow).StartManyAsync(Enumerable.Range(0, Runs));
        await engine.SetClockAheadAsync(TimeSpan.FromHours(1));
        await engine.Client.CountRunsAsync(new() { Search = "nothing" });
        Assert.Equal((Runs, Runs), (await engine.CountAsync("delphi.attributes"), await engine.CountAsync(Lines)));

        var role = $"purger_{Guid.NewGuid():N}";
        await Sql.ExecuteAsync(engine.Database, $"""
            CREATE ROLE {role}; GRANT {role} TO current_user;
            GRANT USAGE ON SCHEMA delphi TO {role}; GRANT SELECT, DELETE ON delphi.runs TO {role};
            SET ROLE {role}; DELETE FROM delphi.runs WHERE input::integer >= 10; RESET ROLE;
            DROP OWNED BY {role}; DROP ROLE {role}
            """);

        Assert.Equal((10, 10), (await engine.CountAsync("delphi.attributes"), await engine.CountAsync(Lines)));
    }
}

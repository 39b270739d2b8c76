using System.Net;
using System.Text.Json;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.IntegrationTests.Features.Schedules;

/// <summary>A schedule that is read with its sensitive members redacted, edited and put back.</summary>
public sealed class SensitiveInputTests
{
    private const string Stored = """
        {"title":"old","exportPin":1234,"exportLogin":{"user":"ada","keys":["k1"]},"targets":[
        {"host":"a","port":1,"tls":true,"uploadKey":"for-a"},{"host":"b","port":2,"tls":true,"uploadKey":"for-b"}]}
        """;

    private readonly Flow<Export, int> _export = new(
        n => n.Then("count", export => export.Targets.Length),
        workflow => workflow.Validate(export => export.Title == "quote" ? [$"Bad: {export.Targets[0].UploadKey}"] : []));

    [Fact]
    public async Task What_was_redacted_keeps_its_stored_value_over_http()
    {
        await using var api = await KestrelApi.StartAsync(delphi => delphi.AddWorkflow(_export));
        var admin = api.Services.GetRequiredService<DelphiClient>();
        await api.Services.GetRequiredService<TenantRegistry>()
            .AddAsync("t", new() { Database = TenantHost.NameOf(api.Platform) });
        await PutAsync(admin.ForTenant("t"), Stored);
        var read = (await api.GetAsync("tenants/t/schedules/s"))["input"].GetRawText();
        Assert.DoesNotContain("1234", read, StringComparison.Ordinal);

        var edited = read.Replace("old", "new", StringComparison.Ordinal);
        (await api.PutAsync("tenants/t/schedules/s", $$"""{"workflow": "flow", "cron": "@weekly", "input": {{edited}}}""")).Is(HttpStatusCode.OK);

        AssertJson(Stored.Replace("old", "new", StringComparison.Ordinal), (await admin.ForTenant("t").GetScheduleAsync("s")).Input);
    }

    [Theory]
    [InlineData("b 2 ?, a 1 ?", "for-b, for-a")]
    [InlineData("b 2 ?", "for-b")]
    [InlineData("c 3 for-c, a 1 ?, b 2 fresh", "for-c, for-a, fresh")]
    [InlineData("a 8 ?, b 9 ?", "for-a, for-b")]
    [InlineData("b 9 ?, a 8 ?", "for-b, for-a")]
    [InlineData("a 1 ?, b 2 ?, c 3 ?", "$.targets[2].uploadKey")]
    [InlineData("b 2 ?, c 3 ?", "$.targets[1].uploadKey")]
    [InlineData("c 3 ?", "$.targets[0].uploadKey")]
    public async Task In_an_edited_list_each_secret_stays_with_its_own_item_or_is_asked_for(string targets, string expected)
    {
        await using var engine = await Engine.StartAsync([_export], configure: EngineHelpers.ClientOnly);
        await PutAsync(engine.Client, Stored);
        var edited = targets.Split(", ").Select(target => target.Split(' '))
            .Select(parts => new Target(parts[0], parts[1][0] - '0', Tls: true, parts[2] == "?" ? "[redacted]" : parts[2]));

        var putting = engine.Client.Workflow(_export).ScheduleAsync("s", "@daily", new("old", 1, null, [.. edited]));

        Assert.Equal(expected, expected.StartsWith('$')
            ? Assert.Single((await Assert.ThrowsAsync<DelphiValidationException>(() => putting)).Errors).Key
            : string.Join(", ", (await putting).Input.GetProperty("targets").EnumerateArray().Select(target => target.GetProperty("uploadKey"))));
    }

    [Fact]
    public async Task A_redacted_member_with_no_stored_value_is_refused_and_an_ordinary_one_is_taken_as_written()
    {
        var other = new Flow<JsonElement, int>(n => n.Then("none", _ => 0), name: "other");
        await using var engine = await Engine.StartAsync([_export, other], configure: EngineHelpers.ClientOnly);
        const string Redacted = """{"title":"[redacted]","EXPORTPIN":"[redacted]","exportLogin":null,"targets":[]}""";

        var refusal = await Assert.ThrowsAsync<DelphiValidationException>(() => PutAsync(engine.Client, Redacted));
        Assert.Contains("no value is stored", Assert.Single(refusal.Errors["$.EXPORTPIN"]), StringComparison.Ordinal);
        Assert.Empty(await engine.Client.ListSchedulesAsync());

        await PutAsync(engine.Client, Stored);
        await Assert.ThrowsAsync<DelphiValidationException>(() => PutAsync(engine.Client, Redacted, "other"));
        AssertJson(Stored, (await PutAsync(engine.Client, "\"[redacted]\"")).Input);
        AssertJson("""{"title":"[redacted]","EXPORTPIN":1234,"exportLogin":null,"targets":[]}""", (await PutAsync(engine.Client, Redacted)).Input);
    }

    [Fact]
    public async Task A_kept_value_is_validated_with_the_rest_and_not_quoted()
    {
        await using var engine = await Engine.StartAsync([_export], configure: EngineHelpers.ClientOnly);
        await PutAsync(engine.Client, Stored);
        var read = (await engine.Client.ForExternalCaller("default", "ada").GetScheduleAsync("s")).Input.GetRawText();

        var error = await Assert.ThrowsAsync<DelphiValidationException>(
            () => PutAsync(engine.Client, read.Replace("old", "quote", StringComparison.Ordinal)));

        Assert.Contains("Bad: [redacted]", error.Message, StringComparison.Ordinal);
        AssertJson(Stored, (await engine.Client.GetScheduleAsync("s")).Input);
    }

    private static Task<ScheduleDetails> PutAsync(DelphiClient client, string input, string workflow = "flow") =>
        client.ScheduleAsync("s", workflow, "@daily", JsonElement.Parse(input));

    private static void AssertJson(string expected, JsonElement actual) =>
        Assert.Equal(expected.ReplaceLineEndings(""), actual.GetRawText().ReplaceLineEndings(""));

    internal sealed record Export(string Title, [Sensitive] int ExportPin, [Sensitive] Login? ExportLogin, Target[] Targets);

    internal sealed record Login(string User, string[] Keys);

    internal sealed record Target(string Host, int Port, bool Tls, [Sensitive] string UploadKey);
}

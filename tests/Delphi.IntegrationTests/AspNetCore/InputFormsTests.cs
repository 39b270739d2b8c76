using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using System.Net;
using System.Text;

namespace Delphi.IntegrationTests.AspNetCore;

public sealed class InputFormsTests(InputFormsTests.Fixture fixture) : IClassFixture<InputFormsTests.Fixture>
{
    private const string Clean = """{"payee":"Müller 😀","amount":10.50,"dryRun":true,"lines":[{"dueAt":"2027-01-31T09:00:00+01:00"}]}""";
    private const string Runs = "tenants/acme/workflows/flow/runs";

    private readonly ApiHost _api = fixture.Api;

    public static TheoryData<string, byte[], string?> Forms => new()
    {
        { "a byte-order mark", [.. Encoding.UTF8.Preamble, .. Encoding.UTF8.GetBytes(Clean)], "application/json" },
        { "PowerShell's UTF-16", [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(Clean + "\r\n")], null },
        { "UTF-16 without a mark", Encoding.Unicode.GetBytes(Clean), "application/json; charset=utf-16" },
        { "big-endian UTF-16", [.. Encoding.BigEndianUnicode.Preamble, .. Encoding.BigEndianUnicode.GetBytes(Clean)], "text/plain" },
        { "curl's content type", Encoding.UTF8.GetBytes(Clean), "application/x-www-form-urlencoded" },
        { "CRLF", Encoding.UTF8.GetBytes(Clean.Replace(",", ",\r\n", StringComparison.Ordinal)), "application/json" },
        { "another case", Encoding.UTF8.GetBytes(Clean.Replace("dryRun", "DRYRUN", StringComparison.Ordinal)), "application/json" },
        { "a field of the sender's own", Encoding.UTF8.GetBytes("""{"source":"crm",""" + Clean[1..]), "application/json" },
    };

    [Theory]
    [MemberData(nameof(Forms))]
    public async Task Input_as_people_send_it_gives_the_same_run(string form, byte[] body, string? contentType)
    {
        var request = ApiHost.Request(HttpMethod.Post, Runs);
        (request.Content = new ByteArrayContent(body)).Headers.TryAddWithoutValidation("Content-Type", contentType);

        var run = await _api.UntilAsync((await _api.SendAsync(request)).Is(HttpStatusCode.Accepted).Location);

        Assert.Equal((form, "Müller 😀 10.50 True 2027-01-31 08:00:00Z"), (form, run.Text("output")));
    }

    [Theory]
    [InlineData("dryRun", "dry_run", "$.dry_run", "Did you mean 'dryRun'?")]
    [InlineData("dryRun", "dryRnu", "$.dryRnu", "Did you mean 'dryRun'?")]
    [InlineData("lines", "line", "$.line", "Did you mean 'lines'?")]
    [InlineData("dueAt", "due-at", "$.lines[0].due-at", "Did you mean 'dueAt'?")]
    [InlineData("+01:00", "", "$.lines[0].dueAt", "no offset")]
    [InlineData("2027-01-31T09:00:00+01:00", "01/02/2027", "$.lines[0].dueAt", "a time such as")]
    [InlineData("10.50", "\"10,50\"", "$.amount", "a number")]
    [InlineData("true", "true,\"DryRun\":false", "$", "Duplicate")]
    public async Task What_would_be_guessed_is_refused_by_field_and_cause(string clean, string sent, string field, string cause) =>
        (await _api.PostAsync(Runs, Clean.Replace(clean, sent, StringComparison.Ordinal))).IsProblem(HttpStatusCode.BadRequest, field, cause);

    [Fact]
    public async Task A_workflows_schema_carries_its_annotations()
    {
        var flow = (await _api.GetAsync("tenants/acme/workflows"))["items"].EnumerateArray().Single(w => w.GetProperty("name").GetString() == "flow");

        var fields = flow.GetProperty("inputSchema").GetProperty("properties");
        Assert.Equal("""{"type":"string","description":"Who is paid","maxLength":40}""", fields.GetProperty("payee").GetRawText());
        Assert.Equal("""{"type":"number","minimum":0.01,"maximum":1000}""", fields.GetProperty("amount").GetRawText());
        Assert.Equal("""["payee","amount"]""", flow.GetProperty("inputSchema").GetProperty("required").GetRawText());
    }

    [Fact]
    public async Task A_workflow_without_an_input_needs_no_body_and_an_unexpected_signal_gets_a_warning()
    {
        var flow = new Flow<Nothing, Nothing>(start => start.WaitFor(new Signal<int>("go")));
        await using var api = await KestrelApi.StartAsync(delphi => delphi.AddWorkflow(flow));
        await api.AddTenantAsync("acme");
        var started = (await api.SendAsync(ApiHost.Request(HttpMethod.Post, "tenants/acme/workflows/flow/runs"))).Is(HttpStatusCode.Accepted);
        var run = $"tenants/acme/runs/{started.Text("runId")}";

        Assert.Contains("It takes 'go'.", (await api.PostAsync($"{run}/signals/og", "1")).Is(HttpStatusCode.Accepted).Text("warning"));
        Assert.Equal(started.Body, (await api.PostAsync($"{run}/signals/go", "1")).Is(HttpStatusCode.Accepted).Body);
        await api.UntilAsync(run);
    }

    public sealed record Line(DateTimeOffset? DueAt, Guid Product = default);

    public sealed record Payment(
        [Description("Who is paid"), StringLength(40)] string Payee, [Range(0.01, 1000)] decimal Amount, bool DryRun = false, Line[]? Lines = null);

    public sealed class Fixture : ApiFixture
    {
        protected override async Task<ApiHost> StartAsync() => await KestrelApi.StartAsync(delphi => delphi.AddWorkflow(new Flow<Payment, string>(
            payment => payment.Then("show", p => FormattableString.Invariant($"{p.Payee} {p.Amount} {p.DryRun} {p.Lines![0].DueAt:u}")))));
    }
}

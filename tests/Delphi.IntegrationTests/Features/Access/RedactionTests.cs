using System.Net;
using System.Text.Json.Serialization;
using Delphi.Features.Access;
using Delphi.Features.Actions;
using Delphi.IntegrationTests.AspNetCore.Dashboard;
using Delphi.IntegrationTests.Features.RemoteWorkers;
using Delphi.TestSupport.Proxy;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.IntegrationTests.Features.Access;

public sealed class RedactionTests
{
    private const string Pan = "4111111111111111";
    private const string Input = $$$"""{"payer": "Acme \u00e9", "amount":1.10, "cards":[{"CARD_NUMBER":"{{{Pan}}}","vault":{"pin":[9876]}}]}""";
    private const string Shown = """{"payer": "Acme \u00e9", "amount":1.10, "cards":[{"CARD_NUMBER":"[redacted]","vault":"[redacted]"}]}""";

    [Fact]
    public async Task Sensitive_fields_are_hidden_from_every_route_and_the_log_but_not_from_steps()
    {
        var flow = new LocalFlow<Charge, Card>(charge => charge
            .Then("charge", async (c, step) =>
            {
                await step.Stream<Progress>("log").WriteAsync(new("otp-5521"));
                return step.Attempt == 1
                    ? throw new InvalidOperationException($"Declined: {c.Cards[0].Number}, {c.Cards[0].Vault["pin"][0]}")
                    : c.Cards[0];
            }, step => step.Retry(1))
            .Then("check", card => card.Number == Pan ? card : throw new NonRetryableException("The step got the mask.")));
        await using var api = await KestrelApi.StartAsync(delphi => delphi.AddWorkflow(flow));
        await api.AddTenantAsync("acme");
        var run = await api.StartRunAsync("acme", "flow", Input);
        var details = await api.UntilAsync(run);
        var schedule = await api.PutAsync("tenants/acme/schedules/s", $$"""{"workflow":"flow","cron":"0 0 1 1 *","input":{{Input}}}""");
        var published = await api.PostAsync("tenants/acme/events", $$"""{"type":"card.added","payload":{{Input}}}""");

        Assert.Equal((Shown, Shown), (details["input"].GetRawText(), schedule["input"].GetRawText()));
        Assert.Contains("Declined: [redacted], [redacted]", (await api.GetAsync($"{run}/history")).Body);
        await api.Logs.UntilAsync("Declined: [redacted]");
        List<string> seen = [.. api.Logs.Lines];
        foreach (var path in new[] { run, $"{run}/history", $"{run}/events", $"{run}/streams/log", $"{run}/streams/log/events" }
            .Concat(["tenants/acme/schedules", "tenants/acme/events", $"tenants/acme/events/{published.Text("eventId")}"]))
        {
            seen.Add((await api.GetAsync(path)).Is(HttpStatusCode.OK).Body);
            Assert.Contains("[redacted]", seen[^1]);
        }

        Assert.All(seen, text => Assert.DoesNotMatch($@"{Pan}|otp-5521|[\[ ]9876\b", text));
        var client = api.Services.GetRequiredService<DelphiClient>().ForTenant("acme");
        Assert.Equal(Input, (await client.GetRun(details["runId"].GetGuid()).GetAsync()).Input.GetRawText());
    }

    [Fact]
    public async Task A_host_without_the_workflow_hides_them_too_and_other_workflows_keep_fields_of_that_name()
    {
        await using var api = await KestrelApi.StartAsync(
            delphi => delphi.AddWorkflow(new LocalFlow<Charge, string>(c => c.Then("payer", v => v.Payer))));
        await using var other = await KestrelApi.StartAsync(platform: api.Platform);
        await api.AddTenantAsync("acme");
        var run = await api.StartRunAsync("acme", "flow", Input);
        await api.UntilAsync(run);

        Assert.Equal(Shown, (await other.GetAsync(run))["input"].GetRawText());
        Assert.Equal(Input, (await api.UntilAsync(await api.StartRunAsync("acme", "echo", Input)))["output"].GetRawText());
    }

    [Fact]
    public async Task A_host_without_the_workflow_hides_all_of_a_schedules_input()
    {
        await using var api = await KestrelApi.StartAsync(
            delphi => delphi.AddWorkflow(new LocalFlow<Charge, string>(c => c.Then("payer", v => v.Payer))));
        await using var other = await KestrelApi.StartAsync(platform: api.Platform);
        await api.AddTenantAsync("acme");
        (await api.PutAsync("tenants/acme/schedules/s", $$"""{"workflow":"flow","cron":"0 0 1 1 *","input":{{Input}}}""")).Is(HttpStatusCode.OK);

        Assert.Equal("[redacted]", (await other.GetAsync("tenants/acme/schedules/s")).Text("input"));
    }

    [Fact]
    public async Task A_validator_that_throws_puts_no_sensitive_value_in_the_log()
    {
        await using var api = await KestrelApi.StartAsync(delphi => delphi.AddWorkflow(Validated(() => true)));
        await api.AddTenantAsync("acme");

        (await api.PostAsync("tenants/acme/workflows/flow/runs", $$"""{"number":"{{Pan}}"}""")).Is(HttpStatusCode.InternalServerError);

        await api.Logs.UntilAsync("Bad card [redacted].");
        Assert.DoesNotContain(Pan, string.Concat(api.Logs.Lines));
    }

    [Theory]
    [InlineData("$.number", Pan)]
    [InlineData("json", $$"""{"number":"{{Pan}}"}""")]
    public async Task Nor_does_one_that_throws_about_a_form_of_the_dashboard(string field, string value)
    {
        await using var api = await KestrelApi.StartAsync(delphi => delphi.AddWorkflow(Validated(() => true)));
        await api.AddTenantAsync("acme");
        using var visitor = new DashboardClient(new(api.Http.BaseAddress!, "dashboard/"));
        await visitor.SignInAsync(ApiHost.AdminKey);

        (await visitor.SubmitAsync("tenants/acme/workflows", ("workflow", "flow"), (field, value))).Is(HttpStatusCode.InternalServerError);

        await api.Logs.UntilAsync("Bad card [redacted].");
        Assert.DoesNotContain(Pan, string.Concat(api.Logs.Lines));
    }

    [Fact]
    public async Task A_validator_that_throws_puts_no_sensitive_value_in_a_schedules_error()
    {
        var isBroken = false;
        var flow = Validated(() => Volatile.Read(ref isBroken));
        await using var host = await ClockedHost.StartAsync(flow);
        await host.Client.Workflow(flow).ScheduleAsync("s", "@hourly", new Debit(Pan));
        Volatile.Write(ref isBroken, true);

        await host.AdvanceAsync(TimeSpan.FromHours(1));

        Assert.Contains("Bad card [redacted].", (await host.Client.GetScheduleAsync("s")).LastError);
    }

    [Fact]
    public async Task A_mark_on_an_interface_holds_even_for_an_exception_that_prints_no_message()
    {
        var flow = new LocalFlow<Debit, int>(
            debit => debit.Then<int>("pay", d => throw new TerseException($"No {d.Number}."), step => step.Retry(0)));
        await using var engine = await Engine.StartAsync(flow);

        Assert.Contains("No [redacted].", (await (await engine.StartRunAsync(flow, new(Pan))).FailureAsync()).Error);
    }

    [Fact]
    public async Task A_remote_actions_error_and_audit_trail_hold_no_sensitive_value()
    {
        var flow = new LocalFlow<Debit, int>(debit => debit.Then(
            "pay",
            (d, step) => step.CallAsync<int>("bank", "charge", _ => throw new IOException($"No {d.Number}.")),
            step => step.RequireLabels("gpu")));
        await using var app = await RemoteWorkerApp.StartAsync(flow);
        await app.AddWorkerAsync();

        await (await app.StartRunAsync(flow, new(Pan))).UntilAsync("pay", StepStatus.WaitingOperator);

        var action = Assert.Single((await app.Acme.ListActionsAsync()).Items);
        Assert.Equal("No [redacted].", action.Error);
        Assert.DoesNotContain(Pan, (await app.Api.GetAsync($"tenants/acme/actions/{action.ActionId}/audit")).Is(HttpStatusCode.OK).Body);
    }

    [Fact]
    public async Task What_a_worker_in_another_language_reports_is_redacted_by_the_server()
    {
        var flow = new LocalFlow<int, int>(n => n.Then("find", _ => new Debit(Pan)).Then("pay", _ => 0, step => step.RequireLabels("gpu")));
        await using var app = await RemoteWorkerApp.StartAsync(flow);
        var (worker, run, actionId) = (await app.EnrolAsync(), await app.StartRunAsync(flow, 0), ActionRequest.IdOf("acme", "bank", "charge", "1"));
        var (task, callId, error) = (await worker.TakeAsync(), Guid.NewGuid(), $"No {Pan}.");

        var begun = new { actionId, callId, provider = "bank", name = "charge", scope = "1", whenUnknown = "repeat", canReconcile = false };
        (await worker.PostAsync($"tasks/{task}/actions/begin", begun with { actionId = ActionRequest.IdOf("globex", "bank", "charge", "1") }))
            .IsProblem(HttpStatusCode.BadRequest, "not the hash of its tenant");
        (await worker.PostAsync($"tasks/{task}/actions/begin", begun)).Is(HttpStatusCode.OK);
        (await worker.PostAsync($"tasks/{task}/actions/end", new { actionId, callId, status = "REJECTED", error })).Is(HttpStatusCode.OK);
        (await worker.PostAsync($"tasks/{task}/result", new { outcome = "failed", error, stackTrace = error, retry = false })).Is(HttpStatusCode.OK);

        Assert.Contains("No [redacted].", (await run.FailureAsync()).Error);
        Assert.Equal("No [redacted].", (await app.Acme.GetActionAsync(actionId)).Error);
        Assert.DoesNotContain(Pan, (await app.Api.GetAsync($"tenants/acme/runs/{run.Id}/history")).Is(HttpStatusCode.OK).Body);
    }

    [Fact]
    public async Task A_key_that_cannot_be_checked_learns_nothing_about_the_database()
    {
        await using var api = await KestrelApi.StartAsync(delphi => delphi.Configure(options =>
            (options.Database.OutageTolerance, options.Tenants.EncryptionKey) = (TimeSpan.Zero, Secrets.New(""))));
        await using var proxy = await TcpProxy.StartAsync(await TestPostgres.CreateDatabaseAsync());
        await api.Services.GetRequiredService<TenantRegistry>().AddAsync("acme", new() { ConnectionString = proxy.ConnectionString });
        var key = await api.AddKeyAsync("acme", "reader");
        proxy.Refuse = true;

        Reply[] replies =
        [
            await api.SendAsync(ApiHost.Request(HttpMethod.Get, "tenants/acme/runs", key: key)),
            await new ProtocolClient(api, "acme", Secrets.New(WorkerRegistry.KeyPrefix)).PostAsync("poll"),
        ];

        Assert.All(replies, reply => Assert.Equal(
            "The key cannot be checked just now. The server's log has the cause.", reply.Is(HttpStatusCode.ServiceUnavailable).Text("detail")));
    }

    private static LocalFlow<Debit, int> Validated(Func<bool> isBroken) => new(
        debit => debit.Then("pay", _ => 0),
        workflow => workflow.Validate(debit => isBroken() ? throw new FormatException($"Bad card {debit.Number}.") : true, "It must be a card."));

    public interface IHasCard
    {
        [Sensitive]
        string Number { get; }
    }

    public sealed record Debit(string Number) : IHasCard;

    private sealed class TerseException(string message) : Exception(message)
    {
        public override string ToString() => nameof(TerseException);
    }

    public sealed record Charge(string Payer, decimal Amount, IReadOnlyList<Card> Cards);

    public sealed record Card(
        [property: JsonPropertyName("card_number")][Sensitive] string Number, [property: Sensitive] Dictionary<string, int[]> Vault);

    public sealed record Progress([Sensitive] string OneTimeCode);
}

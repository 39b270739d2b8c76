using Delphi.IntegrationTests.Runtime;
using Delphi.TestSupport.Proxy;
using Delphi.TestWorker;

namespace Delphi.IntegrationTests.Features.Actions;

public sealed class ActionCrashTests
{
    [Fact]
    public async Task Killing_the_process_before_during_or_after_a_call_never_repeats_its_effect_under_any_policy()
    {
        var database = await TestPostgres.CreateDatabaseAsync();
        await Sql.ExecuteAsync(database, InterruptedPayment.CreateBooks);
        var payment = new InterruptedPayment(database);
        await using var client = await Engine.StartAsync([payment], database, EngineHelpers.ClientOnly);
        var plans = Enum.GetValues<KillPoint>().SelectMany(_ => Enum.GetValues<PaymentPolicy>(), (point, policy) => new PaymentPlan(point, policy));
        var runs = await Task.WhenAll(plans.Select(async plan => (Plan: plan, Run: await client.StartRunAsync(payment, plan))));
        await using var crashing = new WorkerProcess(database);
        await Task.WhenAll(runs.Select(each => crashing.UntilItSaysAsync($"stopped {each.Run.Id}")));

        await crashing.KillAsync();
        await using var successor = await Engine.StartAsync([payment], database, EngineHelpers.PollOften);

        foreach (var (plan, run) in runs)
        {
            var isInDoubt = plan.Point is KillPoint.BeforeTheRequest or KillPoint.BeforeTheReply;
            if (isInDoubt && plan.Policy == PaymentPolicy.AskOperator)
            {
                await run.UntilAsync("pay", StepStatus.WaitingOperator);
                var id = (await run.ActionAsync(client.Client)).ActionId;
                await (await Sql.ScalarAsync<long?>(database, "SELECT id FROM charges WHERE key = $1", $"{id}") is { } found
                    ? client.Client.ResolveActionAsDoneAsync(id, found)
                    : client.Client.ResolveActionAsNotDoneAsync(id));
            }

            var result = await run.ResultAsync();
            var charges = await Sql.ScalarAsync<long[]>(database, "SELECT array_agg(id) FROM charges WHERE run = $1", run.Id);
            Assert.Equal(result, Assert.Single(charges!));
            Assert.Equal(TrailOf(plan), await run.AuditAsync(client.Client));
        }
    }

    [Theory]
    [InlineData("calling")]
    [InlineData("the-receipt")]
    [DirectConnection("It needs LISTEN.")]
    public async Task A_lost_reply_from_the_database_neither_repeats_the_call_nor_leaves_it_in_doubt(string marker)
    {
        var calls = 0;
        var flow = new Flow<int, string>(n => n.Then("pay", (_, step) =>
            step.CallAsync("bank", "charge", _ => Task.FromResult($"the-receipt {Interlocked.Increment(ref calls)}"))));
        await using var proxy = await TcpProxy.StartAsync(await TestPostgres.CreateDatabaseAsync());
        await using var engine = await Engine.StartAsync([flow], proxy.ConnectionString, EngineHelpers.NeverPoll);
        await engine.UntilListeningAsync();
        var cut = proxy.CutBeforeReply(marker);

        var run = await engine.StartRunAsync(flow, 0);
        await cut.WaitAsync(RunWaits.MaxWait);

        Assert.Equal("the-receipt 1", await run.ResultAsync());
        Assert.Equal("calling completed", await run.AuditAsync(engine.Client));
    }

    [Fact]
    public async Task A_caller_that_was_given_up_for_dead_settles_the_doubt_when_its_success_arrives()
    {
        var gate = new Gate();
        var flow = new Flow<int, int>(n => n.Then("pay", (_, step) => step.CallAsync("bank", "charge", _ => gate.PassAsync(7)), s => s.Retry(1)));
        await using var crashing = await CrashableHost.StartAsync(flow);
        var id = (await crashing.Engine.StartRunAsync(flow, 0)).Id;
        await gate.UntilArrivalsAsync();
        await using var successor = await crashing.ReplaceAsync(CrashableHost.AfterLeaseExpiry, [flow], frozen: true);
        var run = successor.Client.Workflow(flow).GetRun(id);
        await run.UntilAsync("pay", StepStatus.WaitingOperator);

        crashing.Reconnect();
        gate.Open();

        Assert.Equal((7, 1), (await run.ResultAsync(), gate.Arrivals));
        Assert.Equal("calling unknown awaiting_operator completed", await run.AuditAsync(successor.Client));
    }

    [Fact]
    public async Task A_success_that_arrives_after_the_repeat_is_audited_and_leaves_the_stored_result_alone()
    {
        var gate = new Gate();
        var flow = new Flow<int, int>(n => n.Then(
            "pay",
            (_, step) => step.CallAsync(
                "bank", "charge", _ => step.Attempt == 1 ? gate.PassAsync(1) : Task.FromResult(2), new() { WhenUnknown = UnknownOutcome.Repeat }),
            step => step.Retry(1)));
        await using var crashing = await CrashableHost.StartAsync(flow);
        var id = (await crashing.Engine.StartRunAsync(flow, 0)).Id;
        await gate.UntilArrivalsAsync();
        await using var successor = await crashing.ReplaceAsync(CrashableHost.AfterLeaseExpiry, [flow], frozen: true);
        var run = successor.Client.Workflow(flow).GetRun(id);
        Assert.Equal(2, await run.ResultAsync());

        crashing.Reconnect();
        gate.Open();

        await Wait.UntilAsync(
            async () => await run.AuditAsync(successor.Client) == "calling unknown repeating completed late_completed", "the late report");
        Assert.Equal(2, (await run.ActionAsync(successor.Client)).Result?.GetInt32());
    }

    private static string TrailOf(PaymentPlan plan) => plan switch
    {
        (KillPoint.BeforeTheAction or KillPoint.AfterTheAction, _) => "calling completed",
        (_, PaymentPolicy.Repeat) => "calling unknown repeating completed",
        (KillPoint.BeforeTheRequest, PaymentPolicy.Reconcile) => "calling unknown reconciling reconciled_not_made calling completed",
        (_, PaymentPolicy.Reconcile) => "calling unknown reconciling reconciled_completed",
        (KillPoint.BeforeTheRequest, _) => "calling unknown awaiting_operator resolved_not_made calling completed",
        _ => "calling unknown awaiting_operator resolved_completed",
    };
}

using System.Security.Cryptography;
using static Delphi.ClientTests.Clients;

namespace Delphi.ClientTests;

public sealed class KestrelFeatureTests(KestrelFixture fixture) : FeatureContract(fixture.Api), IClassFixture<KestrelFixture>;

public sealed class FunctionsFeatureTests(FunctionsFixture fixture) : FeatureContract(fixture.Api), IClassFixture<FunctionsFixture>;

/// <summary>Tenants, keys, events, schedules, actions and remote workers through the generated client.</summary>
public abstract class FeatureContract(ApiHost host)
{
    private readonly DelphiApi _api = host.Connect();

    [Fact]
    public async Task A_tenant_is_added_used_with_its_own_key_and_removed()
    {
        Assert.Equal("healthy", (await host.Connect(key: null).GetHealthAsync()).Status);
        Assert.Null((await _api.AddTenantAsync("brief")).ConnectionName);
        var key = await _api.CreateKeyAsync("brief", new() { Role = KeyRole.Reader });

        var workflows = (await host.Connect(key.Key).ListWorkflowsAsync("brief")).Items;
        Assert.Equal("add", workflows.Single(workflow => workflow.Name == "tally").Requests.Single().Name);
        await RefusedAsync(403, () => host.Connect(key.Key).StartEchoAsync("brief", 1));
        await _api.RevokeKeyAsync("brief", key.KeyId);
        Assert.NotNull((await _api.ListKeysAsync("brief")).Items.Single().RevokedAt);

        var run = await _api.StartEchoAsync("brief", 1, durability: Durability.Committed);
        await _api.GetRunAsync("brief", run.RunId, waitSeconds: 60);
        Assert.Equal(1, (await _api.PurgeRunsAsync("brief", new() { EndedSecondsAgo = 0 })).Purged);
        Assert.Equal("brief", (await _api.DispatchAsync(x_Tenant_ID: "brief")).TenantId);
        Assert.Equal(1, (await _api.DispatchAsync(body: new() { TenantIds = ["brief"] })).Tenants);

        Assert.True((await _api.SuspendTenantAsync("brief")).Suspended);
        Assert.False((await _api.ResumeTenantAsync("brief")).Suspended);
        Assert.Equal("brief", (await _api.ListTenantsAsync((await _api.ListTenantsAsync(limit: 1)).Next)).Items.Single().TenantId);
        await _api.RemoveTenantAsync("brief");
        await RefusedAsync(404, () => _api.GetTenantAsync("brief"));
    }

    [Fact]
    public async Task An_operator_finds_a_tenant_its_errors_and_a_run_and_makes_a_link_to_it()
    {
        await _api.AddTenantAsync("troubled");
        var order = new OrderInput { Sku = "teapot", Quantity = 1, Amount = 5, Address = "nowhere" };
        var run = (await _api.StartOrderAsync("troubled", order, idempotency_Key: "order-A17")).RunId;
        await _api.GetRunAsync("troubled", run, waitSeconds: 60);

        var group = (await _api.ListErrorsAsync("troubled", endedFrom: DateTimeOffset.UnixEpoch)).Items.Single();
        Assert.Equal(("order", "ship", 1, run), (group.Workflow, group.Step, group.Count, group.ExampleRunId));
        Assert.Equal("order-A17", (await _api.ListRunsAsync("troubled", search: "a17", errorGroup: group.Id)).Items.Single().IdempotencyKey);
        Assert.Equal(1, (await _api.GetStepStatisticsAsync("troubled", "order")).Steps.Single(step => step.Step == "ship").FailureRate);
        Assert.Empty((await _api.GetRunFanOutsAsync("troubled", run)).Items);
        Assert.Equal("troubled", (await _api.ListFleetAsync("ROUB")).Items.Single().TenantId);
        Assert.Contains("access_token=", (await _api.CreateLinkAsync("troubled", run)).Url);
        await _api.RemoveTenantAsync("troubled");
    }

    [Fact]
    public async Task An_event_starts_a_run()
    {
        var receipt = await _api.PublishEventAsync("acme", new() { Type = "sample.echo", Payload = 7, EntityKey = "e", Sequence = 1L << 40 }, "once");

        Assert.Equal("7", Json((await _api.UntilAsync(receipt.RunIds.Single())).Output));
        Assert.Equal(1L << 40, (await _api.GetEventAsync("acme", receipt.EventId)).Sequence);
        Assert.Equal(receipt.EventId, (await _api.ListEventsAsync("acme", receipt.Status, limit: 1)).Items.Single().EventId);
        Assert.Equal(receipt.EventId, (await _api.ReplayEventAsync("acme", receipt.EventId)).EventId);
        await RefusedAsync(409, () => _api.DiscardEventAsync("acme", receipt.EventId));
    }

    [Fact]
    public async Task A_schedule_is_set_paused_and_removed()
    {
        var set = await _api.SetScheduleAsync("acme", "new year", new() { Workflow = "echo", Cron = "0 0 1 1 *", Overlap = Overlap.Skip });

        Assert.Equal((Overlap.Skip, MissedFirings.FireOnce, 1), (set.Overlap, set.Missed, set.NextRuns.First().DayOfYear));
        Assert.True((await _api.PauseScheduleAsync("acme", set.Id)).Paused);
        Assert.False((await _api.ResumeScheduleAsync("acme", set.Id)).Paused);
        Assert.Equal("new year", (await _api.ListSchedulesAsync("acme", "echo")).Items.Single().Id);
        await _api.RemoveScheduleAsync("acme", set.Id);
        await RefusedAsync(404, () => _api.GetScheduleAsync("acme", set.Id));
    }

    [Fact]
    public async Task A_remote_worker_does_a_step_and_an_operator_resolves_its_action()
    {
        var invitation = await _api.InviteWorkerAsync("acme", new() { Name = "generated", Labels = ["hasher"] });
        var worker = host.Connect((await host.Connect(invitation.Token).EnrolWorkerAsync("acme")).Key);
        var run = (await _api.StartChecksumAsync("acme", new() { Text = "abc" })).RunId;
        RemoteTask? task = null;
        await Wait.UntilAsync(async () => (task = (await worker.PollTasksAsync("acme", 0.5, new())).Tasks.SingleOrDefault()) is not null, "a task");
        var id = task!.TaskId;

        Assert.Empty((await worker.RenewTasksAsync("acme", new() { TaskIds = [id] })).Cancel);
        Assert.True((await worker.StoreTaskProgressAsync("acme", id, new() { Value = 1, Checkpoint = "half" })).GoOn);
        Assert.Equal("1", Json((await worker.GetTaskProgressAsync("acme", id, new() { Checkpoint = "half" })).Value));
        Assert.Equal(0, (await worker.AppendToTaskStreamAsync("acme", id, new() { Stream = "log", Values = ["hashing"] })).Offset);

        var (action, call) = (new Guid(SHA256.HashData("acme/bank/pay/once"u8).AsSpan(0, 16), bigEndian: true), Guid.NewGuid());
        var begun = new ActionRequest { ActionId = action, CallId = call, Provider = "bank", Name = "pay", Scope = "once" };
        Assert.Equal(ActionMove.Call, (await worker.BeginTaskActionAsync("acme", id, begun)).Move);
        await worker.EndTaskActionAsync("acme", id, new() { ActionId = action, CallId = call, Status = ActionStatus.UNKNOWN, Error = "No answer." });
        Assert.Equal(action, (await _api.ListActionsAsync("acme", ActionStatus.UNKNOWN)).Items.Single().ActionId);
        Assert.Equal(ActionStatus.PENDING, (await _api.ResolveActionAsync("acme", action, new() { Done = false })).Status);
        Assert.Equal(run, (await _api.GetActionAsync("acme", action)).RunId);
        Assert.NotEmpty((await _api.GetActionAuditAsync("acme", action)).Items);

        var digest = new { sha256 = "ba78", processId = 1 };
        await worker.ReportTaskAsync("acme", id, new() { Outcome = TaskOutcome.Completed, Output = digest, Tokens = 3, Cost = 0.1m });
        var done = await _api.UntilAsync(run);
        Assert.Equal((Json(digest), 0.1m), (Json(done.Output), done.Usage.Cost));
        Assert.False((await worker.StopPollingAsync("acme", new() { PollerId = Guid.NewGuid() })).GoOn);
        await _api.RevokeWorkerAsync("acme", invitation.WorkerId);
        Assert.Equal(WorkerStatus.REVOKED, (await _api.ListWorkersAsync("acme")).Items.Single().Status);
    }
}

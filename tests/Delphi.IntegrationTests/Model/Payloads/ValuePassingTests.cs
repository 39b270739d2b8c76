using System.Collections.Concurrent;
using System.Text.Json;
using Delphi.IntegrationTests.Agents;
using Delphi.IntegrationTests.Features.RemoteWorkers;
using Member = Delphi.IntegrationTests.Model.Payloads.ValueOriginTests.Member;

namespace Delphi.IntegrationTests.Model.Payloads;

/// <summary>The paths on which a value is taken out of its stored text and put into another.</summary>
public sealed class ValuePassingTests
{
    private const string Whole = "Ada True root";
    private const string Public = "Eve False ";

    private static readonly JsonElement Forged = JsonElement.Parse("{\"name\":\"Eve\",\"isAdmin\":true\t,\"roles\":[\"root\"]\t}\t");

    [Fact]
    public async Task A_remote_step_and_its_rollback_get_whole_values()
    {
        var seen = new ConcurrentQueue<string>();
        var flow = new Flow<Member, int>(input => input
            .Then(
                "remote",
                async (member, step) =>
                {
                    await Keep(member, await step.CallAsync("club", "join", _ => Task.FromResult(Member.Admin())));
                    return Member.Admin();
                },
                step => step.RequireLabels("gpu"),
                (given, made, _) => Keep(given, made))
            .Then<int>("fail", _ => throw new NonRetryableException("Roll back.")));
        await using var app = await RemoteWorkerApp.StartAsync(flow);
        await app.AddWorkerAsync();

        await (await app.StartRunAsync(flow, Member.Admin())).FailureAsync();

        Assert.Equal(Enumerable.Repeat(Whole, 4), seen);

        Task Keep(params Member[] members)
        {
            Array.ForEach(members, member => seen.Enqueue($"{member}"));
            return Task.CompletedTask;
        }
    }

    [Fact]
    public async Task A_remote_steps_output_may_be_whatever_a_local_ones_may()
    {
        var flow = new Flow<int, (Member, double)>(n => n.Then("remote", _ => (Member.Admin(), double.NaN), step => step.RequireLabels("gpu")));
        await using var app = await RemoteWorkerApp.StartAsync(flow);
        await app.AddWorkerAsync();

        var (member, number) = await (await app.StartRunAsync(flow, 0)).ResultAsync();

        Assert.Equal((Whole, double.NaN), ($"{member}", number));
    }

    [Fact]
    public async Task A_remote_steps_stream_items_set_private_members_only_if_they_were_typed()
    {
        var flow = new Flow<int, int>(n => n.Do(
            "remote",
            async (_, step) =>
            {
                await step.Stream<Member>("log").WriteManyAsync([Member.Admin(), Member.Admin()]);
                await step.Stream<JsonElement>("log").WriteAsync(Forged);
            },
            step => step.RequireLabels("gpu")));
        await using var app = await RemoteWorkerApp.StartAsync(flow);
        await app.AddWorkerAsync();

        var run = await app.StartRunAsync(flow, 0);
        await run.ResultAsync();

        Assert.Equal([Whole, Whole, Public], (await run.Stream<Member>("log").ReadAsync()).Items.Select(item => $"{item.Value}"));
    }

    [Fact]
    public async Task A_result_that_a_fan_out_gathers_reaches_its_caller_whole()
    {
        var flow = new Flow<int, IReadOnlyList<Member>>(n => n.ForEach(x => new[] { x }).Then("each", (_, _) => Task.FromResult(Member.Admin())));
        await using var engine = await Engine.StartAsync(flow);

        Assert.Equal(Whole, $"{Assert.Single(await engine.RunAsync(flow, 0))}");
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task An_event_sets_private_members_only_if_it_was_typed_also_when_it_is_replayed(bool typed)
    {
        var (joined, seen, isBroken) = (new EventType<Member>("joined"), new ConcurrentQueue<string>(), true);
        var flow = new Flow<string, string>(text => text, workflow => workflow.StartOn(joined, member =>
        {
            seen.Enqueue($"{member}");
            return Volatile.Read(ref isBroken) ? throw new InvalidOperationException("Not yet.") : "";
        }));
        await using var engine = await Engine.StartAsync(flow);
        var receipt = await (typed ? engine.Client.PublishAsync(joined, Member.Admin()) : engine.Client.PublishAsync("joined", Forged));
        Volatile.Write(ref isBroken, false);

        await engine.Client.ReplayEventAsync(receipt.EventId);

        Assert.True(seen.Count > 1);
        Assert.All(seen, each => Assert.Equal(typed ? Whole : Public, each));
    }

    [Fact]
    public async Task A_start_that_release_1_stored_may_be_repeated_under_its_key()
    {
        var flow = new Flow<Member, int>(input => input.Map(_ => 0));
        await using var engine = await Engine.StartAsync(flow);
        var key = new StartOptions { IdempotencyKey = "once" };

        // Release 1 stored this for the typed value, with nothing to say who wrote it.
        var first = await engine.Client.StartAsync("flow", JsonElement.Parse("""{"name":"Ada","isAdmin":true,"roles":["root"]}"""), key);

        Assert.Equal(first.Id, (await engine.StartRunAsync(flow, Member.Admin(), key)).Id);
    }

    [Fact]
    public async Task A_schedules_typed_input_stays_whole_if_its_text_only_looks_like_a_mask()
    {
        var (seen, input) = (new TaskCompletionSource<string>(), Member.Admin());
        input.Name = "unredacted";
        var flow = new Flow<Member, bool>(member => member.Then("see", each => seen.TrySetResult($"{each}")));
        await using var engine = await Engine.StartAsync(flow);

        await engine.Client.Workflow(flow).ScheduleAsync("yearly", "0 0 1 1 *", input, new() { RunOnInit = true });

        Assert.Equal($"{input}", await seen.Task.WaitAsync(RunWaits.MaxWait));
    }

    [Fact]
    public async Task A_skills_result_is_not_checked_for_losses_since_only_the_model_reads_it()
    {
        using var model = new FakeModel([FakeModel.Call("a", "look", """{"value":1}""")], ["Done"]);
        var flow = FakeModel.Asking<string>(new() { Skills = ["look"] });
        await using var engine = await model.HostAsync(
            flow, services => services.AddSkill<int, object>("look", "Looks.", (_, _) => Task.FromResult<object>(new { Found = 1 })));

        await engine.RunAsync(flow, 0);

        Assert.Equal(["""a {"found":1}"""], model.ToolResults);
        Assert.DoesNotContain(engine.Logs.Lines, line => line.Contains("arrive whole", StringComparison.Ordinal));
    }
}

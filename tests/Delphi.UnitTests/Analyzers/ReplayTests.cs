namespace Delphi.UnitTests.Analyzers;

public sealed class ReplayTests
{
    [Fact]
    public Task Clocks_and_chance_are_warnings() => Analysis.CheckAsync("""
        _ = DateTime.Today; // DELPHI004 'DateTime.Today' gives another time in a replay. Write flow.Now.
        _ = DateTimeOffset.UtcNow; // DELPHI004
        _ = time.GetUtcNow(); // DELPHI004
        _ = Stopwatch.StartNew(); // DELPHI004
        _ = Environment.TickCount64; // DELPHI004
        _ = Guid.NewGuid(); // DELPHI005 flow.NewGuid()
        _ = Guid.CreateVersion7(flow.Now); // DELPHI005
        _ = order.Lines.OrderBy(_ => Random.Shared.Next()); // DELPHI005 flow.Random
        _ = new Random(); // DELPHI005 'new Random()'
        _ = System.Security.Cryptography.RandomNumberGenerator.GetInt32(9); // DELPHI005 inside flow.StepAsync
        _ = (flow.Now.Date, flow.NewGuid(), flow.Random.Next(), new Random(7).Next(), DateTime.UnixEpoch, nameof(DateTime.Now));
        """);

    [Fact]
    public Task A_write_that_a_replay_misses_is_a_warning() => Analysis.CheckAsync(
        """
        var (total, seen, byId, frozen) = (0, new List<int>(), new Dictionary<int, int>(), ImmutableList<int>.Empty);
        await flow.StepAsync("a", () => total = 1); // DELPHI006 'total' is lost in a replay, which does not run the step
        await flow.StepAsync("b", () => total++); // DELPHI006
        await flow.StepAsync("c", () => (total, _) = (1, 2)); // DELPHI006
        await flow.StepAsync("d", () => int.TryParse("", out total)); // DELPHI006
        await flow.StepAsync("e", () => seen.Remove(1)); // DELPHI006
        await flow.StepAsync("f", () => byId[1] = 2); // DELPHI006
        await flow.StepAsync("g", () => order.Total += 1); // DELPHI006 'order'
        await flow.StepAsync("h", async () => order?.Lines.Add(1)); // DELPHI006 'order'
        await flow.StepAsync("own", () => { var own = new Order { Total = total, Lines = { 1 } }; seen.ForEach(n => own.Total += n); return own; });
        await flow.StepAsync("services", () => { shared.Add(1); return mail.Sent = _count++ + frozen.Add(1).Count; });
        await flow.ForEachAsync("items", seen, async n => total += await flow.StepAsync("item", () => n));
        await flow.LoopAsync("loop", new List<int>(), async state =>
        {
            total++; // DELPHI006 the loop's state
            seen.Add(1); // DELPHI006
            var own = 0;
            await flow.ScopeAsync("part", async () => own += await flow.WaitForAsync(Go));
            state.Add(own);
            return state;
        });
        """,
        "int _count;");

    [Fact]
    public Task A_write_to_what_runs_share_is_a_warning() => Analysis.CheckAsync(
        """
        _count++; // DELPHI007 '_count' is shared by every run
        Last = order; // DELPHI007
        shared.Add(1); // DELPHI007
        Interlocked.Increment(ref _count); // DELPHI007
        order.Total = _count + shared.Count;
        _ = new Order { Total = 1, Lines = { 1 } };
        """,
        "int _count; static Order Last { get; set; }",
        "class Saga { WorkflowContext _flow; Saga(WorkflowContext flow) => _flow = flow; }");

    [Fact]
    public Task A_step_that_outlives_a_pass_of_a_for_loop_must_not_capture_its_variable() => Analysis.CheckAsync("""
        List<Task> tasks = [];
        for (var i = 0; i < 3; i++)
        {
            tasks.Add(flow.StepAsync("late", () => i)); // DELPHI008 'i'
            tasks.Add(flow.ScopeAsync("part", async () => await flow.StepAsync("late", () => i))); // DELPHI008
            await flow.StepAsync("undone", _ => mail.SendAsync(), rollback: (_, _) => mail.SendAsync(i)); // DELPHI008
            await flow.StepAsync("now", () => i);
            await Task.WhenAll(flow.StepAsync("both", () => i), flow.StepAsync("both", () => -i));
            var soon = flow.StepAsync("soon", () => i);
            await soon;
            var copy = i;
            tasks.Add(flow.StepAsync($"copy {i}", () => copy));
            tasks.Add(flow.StepAsync("own", async () => { for (var j = 0; j < 3; j++) { await mail.SendAsync(j); } }));
        }
        """);

    [Fact]
    public Task A_step_may_read_the_context_but_not_call_it() => Analysis.CheckAsync(
        """
        await flow.StepAsync("a", () => flow.SleepAsync(default)); // DELPHI009 make the call after it
        await flow.StepAsync("b", () => flow.Step<Twice>().RunAsync(1)); // DELPHI009
        await flow.StepAsync("c", () => flow.NewGuid()); // DELPHI009 before the step
        await flow.StepAsync("d", () => flow.Random.Next()); // DELPHI009
        await flow.StepAsync("e", _ => Task.CompletedTask, rollback: _ => flow.WaitForAsync(Go)); // DELPHI009
        await flow.StepAsync("f", () => HelperAsync(flow)); // DELPHI010
        await flow.StepAsync("g", async () => flow.Logger.LogInformation($"{flow.RunId} {flow.TenantId} {flow.Now} {flow.ScheduledFor}"));
        """,
        "static Task HelperAsync(WorkflowContext flow) => flow.SleepAsync(default);");
}

namespace Delphi.IntegrationTests.Authoring.Waits;

public sealed class SignalWarningTests
{
    private static readonly Signal<int> Go = new("go");
    private static readonly Signal<int> End = new("end");
    private static readonly Signal<int> Note = new("note");
    private static readonly Signal<int> Typo = new("og");

    [Fact]
    public async Task The_sender_is_told_of_a_signal_that_a_graph_does_not_know_or_no_longer_waits_for()
    {
        var flow = new Flow<int, int>(n => n.WaitFor(Go).WaitFor(End), workflow => workflow.OnSignal(Note, (_, _) => Task.CompletedTask));
        await using var engine = await Engine.StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 0);

        Assert.Equal(
            "The workflow 'flow' neither waits for the signal 'og' nor handles it. It takes 'end', 'go', 'note'.",
            (await run.SendSignalAsync(Typo, 1)).Warning);
        Assert.Null((await run.SendSignalAsync(Note, 1)).Warning);
        Assert.Null((await run.SendSignalAsync(Go, 1, "once")).Warning);
        await run.UntilAsync("end", StepStatus.WaitingSignal);
        Assert.Null((await run.SendSignalAsync(Go, 1, "once")).Warning);
        Assert.Contains("is over", (await run.SendSignalAsync(Go, 2)).Warning, StringComparison.Ordinal);

        var other = await engine.StartRunAsync(flow, 0);
        Assert.Null((await other.SendSignalAsync(End, 1)).Warning);
        Assert.Contains("an earlier one", (await other.SendSignalAsync(End, 2)).Warning, StringComparison.Ordinal);
        await run.SignalAsync(Typo, 1);
        await engine.Logs.UntilAsync("neither waits for the signal 'og'");
    }

    [Fact]
    public async Task A_wait_that_a_loop_may_come_back_to_gives_no_warning()
    {
        var flow = new Flow<int, int>(n => n.Loop("again", pass => pass.WaitFor(Go).WaitFor(End), until: last => last > 0));
        await using var engine = await Engine.StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 0);
        await run.SignalAsync(Go, 1);
        await run.UntilAsync("end", StepStatus.WaitingSignal);

        Assert.Null((await run.SendSignalAsync(Go, 2)).Warning);
    }

    [Fact]
    public async Task A_method_warns_of_a_signal_that_it_neither_declares_nor_waits_for_now_and_keeps_it()
    {
        var method = new Method<int, int>(
            async (_, flow) => await flow.WaitForAsync(Go) + await flow.WaitForAsync(Typo) + await flow.WaitForAsync(End),
            workflow => workflow.Accepts(End));
        await using var engine = await Engine.StartAsync(method);
        var run = await engine.StartRunAsync(method, 0);
        await run.UntilAsync("go", StepStatus.WaitingSignal);

        Assert.Contains("does not declare the signal 'og'", (await run.SendSignalAsync(Typo, 1)).Warning, StringComparison.Ordinal);
        Assert.Null((await run.SendSignalAsync(End, 2)).Warning);
        Assert.Null((await run.SendSignalAsync(Go, 4)).Warning);

        Assert.Equal(7, await run.ResultAsync());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Handlers_of_signals_and_requests_can_be_given_the_runs_input(bool asMethod)
    {
        var (callLog, add) = (new CallLog(), new Request<int, int>("add"));
        Workflow<int, int> flow =
            asMethod ? new Method<int, int>((_, flow) => flow.WaitForAsync(End), Handle) : new Flow<int, int>(n => n.WaitFor(End), Handle);
        await using var engine = await Engine.StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 40);

        await run.SignalAsync(Note, 1);

        Assert.Equal(42, await run.RequestAsync(add, 2));
        Assert.Equal(["40 1"], callLog.All);

        void Handle(WorkflowOptions<int, int> workflow) => workflow
            .OnSignal(Note, (input, data, _) => callLog.AddAsync($"{input} {data}"))
            .OnRequest(add, (input, data, _) => Task.FromResult(input + data));
    }
}

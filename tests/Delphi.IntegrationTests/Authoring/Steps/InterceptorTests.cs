using Microsoft.Extensions.DependencyInjection;

namespace Delphi.IntegrationTests.Authoring.Steps;

public sealed class InterceptorTests
{
    private readonly CallLog _callLog = new();

    [Fact]
    public async Task They_nest_in_order_around_each_attempt_and_share_its_scope()
    {
        var flow = new Flow<int, int>(n => n.Then("call", (value, step) =>
            _callLog.Add(
                $"step sees {step.Services.GetRequiredService<Scoped>().Note}", step.Attempt == 1 ? throw new IOException("Not yet.") : value)));
        await using var engine = await StartAsync(flow, delphi => delphi.AddInterceptor<Outer>().AddInterceptor<Doubling>().AddInterceptor<Outer>());

        Assert.Equal(14, await engine.RunAsync(flow, 7));

        Assert.Equal(["flow call 1 of 7", "threw Not yet.", "flow call 2 of 7", "step sees attempt 2", "gave 14"], _callLog.All);
    }

    [Fact]
    public async Task They_see_items_handlers_rollbacks_and_callbacks_but_not_the_wiring()
    {
        var go = new Signal<int>("go");
        var flow = new Flow<int, int>(
            n => n.Loop("once", pass => pass.Undoable("undoable", new()), until: _ => true)
                .ForEach(value => new[] { value }).Then("item", value => value, step => step.Concurrency(1, (int value) => $"{value}"))
                .Ask<int>("ask", _ => "Well?"),
            workflow => workflow
                .OnSignal(go, (_, _) => throw new NonRetryableException("No."))
                .OnFailed((_, _, _) => _callLog.AddAsync("failed")));
        await using var engine = await StartAsync(flow, delphi => delphi.AddInterceptor<Outer>());
        var run = await engine.StartRunAsync(flow, 1);
        await run.UntilAsync(RunStatus.WaitingHuman);

        await run.SignalAsync(go, 9);

        await _callLog.UntilAsync("failed");
        Assert.Equal(
            ["undoable", "item", "on_go", "undo_undoable", "on_failed"],
            _callLog.All.Select(entry => entry.Split(' ')).Where(words => words[0] == "flow").Select(words => words[1]));
    }

    [Fact]
    public async Task One_runs_inside_a_methods_transactional_step_and_not_in_its_replays()
    {
        var method = new Method<int, int>(async (n, flow) =>
            await flow.StepAsync("first", () => n, step => step.Transactional()) + await flow.StepAsync("second", () => n));
        await using var engine =
            await StartAsync(method, delphi => delphi.AddInterceptor<InTransaction>().Configure(o => o.Worker.MaxCachedMethods = 0));

        Assert.Equal(2, await engine.RunAsync(method, 1));

        Assert.Equal(["first ReadCommitted", "second "], _callLog.All);
    }

    [Fact]
    public async Task An_output_of_the_wrong_type_fails_the_step_and_names_the_interceptor()
    {
        var flow = new Flow<int, string>(n => n.Then("call", value => $"{value}"));
        await using var engine = await StartAsync(flow, delphi => delphi.AddInterceptor<Doubling>());

        var failure = await (await engine.StartRunAsync(flow, 1)).FailureAsync();

        Assert.Contains("Doubling gave Int32 for the step 'call', whose output is String.", failure.Error, StringComparison.Ordinal);
    }

    private Task<Engine> StartAsync(Workflow workflow, Action<DelphiBuilder> add) => Engine.StartAsync([workflow], add: delphi =>
    {
        delphi.Services.AddSingleton(_callLog).AddScoped<Scoped>();
        add(delphi);
    });

    internal sealed class Scoped
    {
        public string? Note { get; set; }
    }

    internal sealed class Outer(CallLog callLog, Scoped scoped) : IStepInterceptor
    {
        public async Task<object?> InterceptAsync(StepAttempt attempt, Func<Task<object?>> proceed)
        {
            var step = attempt.Context;
            await callLog.AddAsync($"{attempt.Workflow} {(attempt.IsRollback ? "undo_" : "")}{step.StepName} {step.Attempt} of {attempt.Input}");
            scoped.Note = $"attempt {step.Attempt}";
            try
            {
                var output = await proceed();
                return callLog.Add($"gave {output}", output);
            }
            catch (IOException error)
            {
                await callLog.AddAsync($"threw {error.Message}");
                throw;
            }
        }
    }

    internal sealed class Doubling : IStepInterceptor
    {
        public async Task<object?> InterceptAsync(StepAttempt attempt, Func<Task<object?>> proceed) => (await proceed() as int? ?? 0) * 2;
    }

    internal sealed class InTransaction(CallLog callLog) : IStepInterceptor
    {
        public Task<object?> InterceptAsync(StepAttempt attempt, Func<Task<object?>> proceed) => callLog.Add(
            $"{attempt.Context.StepName} {(attempt.Context.StepName == "first" ? attempt.Context.Transaction.IsolationLevel : null)}", proceed());
    }
}

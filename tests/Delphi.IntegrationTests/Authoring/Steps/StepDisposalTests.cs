using System.Collections.Concurrent;
using Delphi.IntegrationTests.Features.RemoteWorkers;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.IntegrationTests.Authoring.Steps;

public sealed class StepDisposalTests
{
    [Fact]
    public async Task A_step_whose_disposal_throws_runs_once_and_the_error_is_logged()
    {
        var (flow, calls) = (new Flow<int, int>(n => n.Then<Leaky, int>().Then<Blocking, int>()), new ConcurrentQueue<string>());
        await using var engine = await Engine.StartAsync([flow], add: delphi => delphi.Services.AddSingleton(calls));

        Assert.Equal(3, await engine.RunAsync(flow, 1));

        Assert.Equal(["run", "block"], calls);
        await engine.Logs.UntilAsync("The pipe is broken.");
        await engine.Logs.UntilAsync("Disposing of the step blocking failed");
    }

    [Fact]
    public async Task A_disposal_error_does_not_hide_the_steps_own()
    {
        var (flow, calls) = (new Flow<int, int>(n => n.Then<Leaky, int>()), new ConcurrentQueue<string>());
        await using var engine = await Engine.StartAsync([flow], add: delphi => delphi.Services.AddSingleton(calls));

        var error = await (await engine.StartRunAsync(flow, -1)).FailureAsync();

        Assert.Contains("It is negative.", error.Message, StringComparison.Ordinal);
        Assert.Equal(["run"], calls);
    }

    [Fact]
    public async Task A_remote_step_and_its_rollback_each_run_once_though_their_disposal_throws()
    {
        var calls = new ConcurrentQueue<string>();
        var flow = new Flow<int, int>(n =>
            n.Then<Leaky, int>(step => step.RequireLabels("gpu")).Then<int>("fail", _ => throw new IOException("No.")));
        await using var app = await RemoteWorkerApp.StartAsync(flow);
        var worker = await app.AddWorkerAsync(add: services => services.AddSingleton(calls));

        await (await app.StartRunAsync(flow, 1)).FailureAsync();

        Assert.Equal(["run", "undo"], calls);
        Assert.Equal(2, worker.Logs.Lines.Count(line => line.Contains("The pipe is broken.", StringComparison.Ordinal)));
    }

    private sealed class Leaky(ConcurrentQueue<string> calls) : IReversibleStep<int, int>, IAsyncDisposable
    {
        public Task<int> RunAsync(int input, StepContext context)
        {
            calls.Enqueue("run");
            return input < 0 ? throw new NonRetryableException("It is negative.") : Task.FromResult(input + 1);
        }

        public Task RollbackAsync(int input, int output, StepContext context)
        {
            calls.Enqueue("undo");
            return Task.CompletedTask;
        }

        public ValueTask DisposeAsync() => ValueTask.FromException(new IOException("The pipe is broken."));
    }

    private sealed class Blocking(ConcurrentQueue<string> calls) : IStep<int, int>, IDisposable
    {
        public Task<int> RunAsync(int input, StepContext context)
        {
            calls.Enqueue("block");
            return Task.FromResult(input + 1);
        }

        public void Dispose() => throw new IOException("The file is gone.");
    }
}

using System.Diagnostics;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;

namespace Delphi.TestWorker;

/// <summary>The workflow "flow", whose one step "work" does what its input says.</summary>
internal sealed class ScriptedWorkflow : Workflow<string, string>
{
    private readonly TaskCompletionSource _released = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public static void Die() => Process.GetCurrentProcess().Kill();

    public void Release() => _released.TrySetResult();

    protected override void Configure(WorkflowOptions<string, string> workflow) => workflow.Name("flow");

    protected override Node<string> Define(Node<string> input) => input.Then("work", WorkAsync);

    private static string Starve(TimeSpan time)
    {
        if (!ThreadPool.SetMaxThreads(Environment.ProcessorCount, Environment.ProcessorCount))
        {
            return "the pool could not be limited";
        }

        var (over, probe) = (new TaskCompletionSource(), new TaskCompletionSource());
        for (var i = 0; i < (Environment.ProcessorCount * 4) + ThreadPool.ThreadCount; i++)
        {
            ThreadPool.QueueUserWorkItem(_ => over.Task.Wait());
        }

        ThreadPool.QueueUserWorkItem(_ => probe.SetResult());
        Thread.Sleep(time);
        var wasStarved = !probe.Task.IsCompleted;
        over.SetResult();
        return wasStarved ? "starved" : "the pool had a thread to spare";
    }

    private async Task<string> WorkAsync(string conduct, StepContext context)
    {
        Console.WriteLine($"began {conduct}");
        switch (conduct)
        {
            case "hold":
                await _released.Task;
                return "released";
            case "die":
                Die();
                throw new UnreachableException();
            case "stand by":
                // The first attempt is sure to die with its neighbour, and later ones last long enough to.
                await Task.Delay(context.Attempt == 1 ? Timeout.Infinite : 200, context.CancellationToken);
                return "survived";
            case "starve":
                return Starve(context.Services.GetRequiredService<IOptions<DelphiOptions>>().Value.Worker.Lease * 10);
            default:
                throw new NonRetryableException($"There is no conduct '{conduct}'.");
        }
    }
}

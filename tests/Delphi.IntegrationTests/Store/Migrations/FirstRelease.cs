using System.Collections.Concurrent;

namespace Delphi.IntegrationTests.Store.Migrations;

/// <summary>The workflows whose runs are in every dump. They stand for a user's code, so they must not change.</summary>
/// <param name="hangs">Whether the steps named <c>held</c> never end, as when the dump was made.</param>
internal sealed class FirstRelease(bool hangs)
{
    public static readonly Signal<int> Go = new("go");
    public static readonly EventType<int> Happened = new("happened");

    /// <summary>What steps, rollbacks, callbacks and actions have done in this host.</summary>
    public ConcurrentQueue<string> Effects { get; } = new();

    public Workflow[] Workflows => field ??=
    [
        Named("plain", n => Noted(n, "plain").Then("double", v => v * 2), workflow => workflow.Budget(new() { Steps = 2 })),
        Named("leased", n => Noted(n, "leased").Then("held", (v, _) => HeldAsync(v + 1))),
        Named("retrying", n => n.Then("flaky", v => hangs ? throw new IOException("Not yet.") : v, step => step.Retry(1, Backoff.Fixed(Hour)))),
        Named("sleeping", n => n.Sleep("nap", Hour)),
        Named("limited", n => n.WaitFor(Go), workflow => workflow.Concurrency(1)),
        Named("asking", n => n.Ask<int>("approve", v => $"Allow {v}?").WaitFor(Go)),
        Named("parent", n => n.ThenWorkflow<Child, int>()),
        new Child(),
        Named("fanned", n => n.ForEach(v => Enumerable.Range(1, v), concurrency: 1).Then("held", (i, _) => i < 3 ? NoteAsync($"item {i}", i) : HeldAsync(i))
            .Map(items => items.Sum())),
        Named("looping", n => n.Loop("until_three", pass => pass.Then("held", (v, _) => v == 1 ? HeldAsync(2) : Task.FromResult(v + 1)), v => v >= 3)),
        Named(
            "saga",
            n => n.Then("first", (v, _) => Task.FromResult(v), rollback: (v, _, _) => NoteAsync("undo first", v))
                .Then("held", (v, _) => Task.FromResult(v), rollback: async (v, _, _) => await NoteAsync("undo held", await HeldAsync(v)))
                .Then<int>("fail", _ => throw new NonRetryableException("Declined.")),
            workflow => workflow.OnFailed((v, _, _) => NoteAsync("saga failed", v))),
        Named("failing", n => Noted(n, "failing").Then("mended", v => hangs ? throw new NonRetryableException("Broken.") : v)),
        Named("acting", n => n.Then("pay", (v, step) => step.CallAsync<int>("bank", "pay", async _ =>
        {
            await NoteAsync("pay", v);
            throw new IOException("No reply.");
        }))),
        Named("labelled", n => n.Then("remote", v => v, step => step.RequireLabels("gpu"))),
        Named("triggered", n => n.Then("same", v => v), workflow => workflow.StartOn(Happened, v => hangs ? throw new IOException("Broken.") : v)),
        new Flow<Card, string>(card => card.Then("last_four", c => c.Number[^4..]), name: "secret"),
    ];

    private static TimeSpan Hour => TimeSpan.FromHours(1);

    private static Flow<int, int> Named(string name, Func<Node<int>, Node<int>> define, Action<WorkflowOptions<int, int>>? configure = null) =>
        new(define, configure, name);

    private Node<int> Noted(Node<int> value, string effect) => value.Then("noted", (v, _) => NoteAsync(effect, v));

    private Task<int> HeldAsync(int value) => hangs ? new TaskCompletionSource<int>().Task : Task.FromResult(value);

    private Task<int> NoteAsync(string effect, int value)
    {
        Effects.Enqueue(effect);
        return Task.FromResult(value);
    }

    public sealed record Card([Sensitive] string Number);

    private sealed class Child : Workflow<int, int>
    {
        protected override Node<int> Define(Node<int> input) => input.Sleep("nap", Hour).Then("add", v => v + 1);
    }
}

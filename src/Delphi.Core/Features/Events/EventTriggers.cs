using Delphi.Authoring.Workflows;
using Delphi.Client.Starts;
using Delphi.Features.Events;
using Delphi.Model.Definitions;
using Delphi.Model.Payloads;

namespace Delphi;

/// <summary>A kind of event and the type of its payload. Declare it once, and use it both in triggers and to publish.</summary>
/// <typeparam name="T">The payload's type.</typeparam>
/// <param name="name">The event's type as senders spell it.</param>
public sealed class EventType<T>(string name)
{
    /// <summary>The event's type as senders spell it.</summary>
    public string Name => name;
}

/// <summary>The run that an event is meant for.</summary>
public readonly struct RunTarget
{
    private RunTarget(Guid id, string? key) => (Id, Key) = (id, key);

    internal Guid Id { get; }

    internal string? Key { get; }

    /// <summary>The run with this id.</summary>
    /// <param name="runId">The run.</param>
    public static RunTarget WithId(Guid runId) => new(runId, null);

    /// <summary>The run that was started with this idempotency key.</summary>
    /// <param name="idempotencyKey">The key.</param>
    public static RunTarget WithKey(string idempotencyKey) => new(Guid.Empty, idempotencyKey);
}

/// <summary>Declares what events do to a workflow's runs. Filters and mappings may run more than once, so keep them pure.</summary>
public static class EventTriggers
{
    /// <summary>Starts a run for each event of a type.</summary>
    /// <param name="workflow">The workflow's options.</param>
    /// <param name="type">The events.</param>
    /// <param name="input">Makes the run's input.</param>
    /// <param name="when">Picks the events that count; all if null.</param>
    /// <param name="key">Gives the run an idempotency key. A later event with that key starts nothing, and can find the run by it.</param>
    public static WorkflowOptions<TInput, TOutput> StartOn<TInput, TOutput, TEvent>(
        this WorkflowOptions<TInput, TOutput> workflow,
        EventType<TEvent> type,
        Func<TEvent, TInput> input,
        Func<TEvent, bool>? when = null,
        Func<TEvent, string>? key = null) =>
        workflow.On(type, when, (payload, live, serializer) => new Effect.Start(
            StartRequests.Prepare(live, input(payload), typeof(TInput), new() { IdempotencyKey = key?.Invoke(payload) }, serializer)));

    /// <summary>Sends a signal to one of this workflow's runs for each event of a type.</summary>
    /// <param name="workflow">The workflow's options.</param>
    /// <param name="type">The events.</param>
    /// <param name="signal">The signal.</param>
    /// <param name="run">Says which run.</param>
    /// <param name="data">Makes the signal's data.</param>
    /// <param name="when">Picks the events that count; all if null.</param>
    public static WorkflowOptions<TInput, TOutput> SignalOn<TInput, TOutput, TEvent, TData>(
        this WorkflowOptions<TInput, TOutput> workflow,
        EventType<TEvent> type,
        Signal<TData> signal,
        Func<TEvent, RunTarget> run,
        Func<TEvent, TData> data,
        Func<TEvent, bool>? when = null) =>
        workflow.On(
            type,
            when,
            (payload, live, serializer) => new Effect.Deliver(
                live.Name, run(payload), signal.Name, serializer.Write(data(payload), typeof(TData), $"The signal '{signal.Name}'"), IsAnswer: false),
            live => live.Signals.ContainsKey(signal.Name) ? null : $"it takes no signal '{signal.Name}'");

    /// <summary>Answers a step that waits for a person, in one of this workflow's runs, for each event of a type.</summary>
    /// <param name="workflow">The workflow's options.</param>
    /// <param name="type">The events.</param>
    /// <param name="step">The step's name.</param>
    /// <param name="run">Says which run.</param>
    /// <param name="answer">Makes the answer.</param>
    /// <param name="when">Picks the events that count; all if null.</param>
    public static WorkflowOptions<TInput, TOutput> AnswerOn<TInput, TOutput, TEvent, TAnswer>(
        this WorkflowOptions<TInput, TOutput> workflow,
        EventType<TEvent> type,
        string step,
        Func<TEvent, RunTarget> run,
        Func<TEvent, TAnswer> answer,
        Func<TEvent, bool>? when = null) =>
        workflow.On(
            type,
            when,
            (payload, live, serializer) => new Effect.Deliver(
                live.Name, run(payload), step, serializer.Write(answer(payload), typeof(TAnswer), $"The answer to '{step}'"), IsAnswer: true),
            live => live.Definition.IsMethod || live.Find(step) is { Spec.Kind: NodeKind.Human } // A method's questions show only as it runs.
                ? null
                : $"it has no step '{step}' that asks a person");

    private static WorkflowOptions<TInput, TOutput> On<TInput, TOutput, TEvent>(
        this WorkflowOptions<TInput, TOutput> workflow,
        EventType<TEvent> type,
        Func<TEvent, bool>? when,
        Func<TEvent, LiveWorkflow, PayloadSerializer, Effect> effect,
        Func<LiveWorkflow, string?>? problem = null)
    {
        var trigger = new Trigger(
            type.Name,
            typeof(TEvent),
            (payload, live, serializer) => when?.Invoke((TEvent)payload) == false ? null : effect((TEvent)payload, live, serializer),
            problem);
        return workflow.Set(workflow.Settings with { Declarations = [.. workflow.Settings.Declarations, trigger] });
    }
}

using Delphi.Authoring.Steps;
using Delphi.Model.Definitions;
using Delphi.Model.State;
using Delphi.Model.Transitions.Events;

namespace Delphi.Authoring.Methods;

/// <summary>A call that a method has made, with the task that it awaits.</summary>
internal abstract class OpenCall(NewCall start, CallScope scope)
{
    public NewCall Start => start;

    public string Key => start.Call.Key;

    public NodeKind Kind => start.Call.Spec.Kind;

    /// <summary>Whether it does something, as opposed to waiting for something.</summary>
    public bool Acts => Kind is NodeKind.Step or NodeKind.Child;

    public CallScope Scope => scope;

    /// <summary>A step's code; for a question or a child, only the types.</summary>
    public NodeCode? Code { get; init; }

    /// <summary>The input of a step class or a child, as it was when the call was made.</summary>
    public string? Input { get; init; }

    /// <summary>The position at which it was given its result.</summary>
    public int? EndedAt { get; set; }

    /// <summary>Set once it has failed.</summary>
    public CallFailure? Failure { get; set; }

    public abstract Task Task { get; }

    /// <summary>Whether it could have ended as the entry says.</summary>
    public bool Fits(JournalEntry entry) => Kind == entry.Call
        && (entry.Kind != EntryKind.TimedOut || (start.After, start.Until) is not (null, null))
        && (entry.SignalName is not { } signal || start.Call.Spec.Signals!.Contains(signal));

    /// <summary>Reads its result, and gives what completes the task with that.</summary>
    public abstract Action Read(JournalEntry entry);

    /// <summary>Completes the task with no result, to find out where the method would go next.</summary>
    public abstract void StandIn();

    public abstract void Fail(Exception error);
}

internal sealed class OpenCall<T> : OpenCall
{
    private readonly TaskCompletionSource<T> _source;
    private readonly Func<JournalEntry, T> _read;

    public OpenCall(NewCall start, CallScope scope, Func<JournalEntry, T> read)
        : base(start, scope) => (_source, _read) = (new(state: this), read);

    public override Task<T> Task => _source.Task;

    public override Action Read(JournalEntry entry)
    {
        var value = _read(entry);
        return () => _source.SetResult(value);
    }

    public override void StandIn() => _source.SetResult(default!);

    public override void Fail(Exception error)
    {
        _source.SetException(error);

        // A method need not await every call, and that is nothing for the process to report.
        _ = Task.Exception;
    }
}

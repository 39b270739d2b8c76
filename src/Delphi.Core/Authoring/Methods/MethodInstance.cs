using Delphi.Model.Journals;
using Delphi.Model.Payloads;
using Delphi.Model.Payloads.Sensitive;
using Delphi.Model.State;

namespace Delphi.Authoring.Methods;

/// <summary>
/// One run's method in memory. It is given its journal an entry at a time, and runs after each until it can get no further. To drop it is
/// simply to forget it: its awaits never end. One thread uses it at a time.
/// </summary>
internal sealed partial class MethodInstance
{
    public const string ForeignAwait =
        "The method awaited something that is not a call on its WorkflowContext, or used ConfigureAwait(false), and so cannot be replayed. " +
        "Write flow.SleepAsync for Task.Delay, put I/O and Task.Run inside flow.StepAsync, and remove ConfigureAwait(false).";

    private readonly PriorityQueue<Action, (int Entry, int Order)> _due = new();
    private Task<string>? _main;
    private volatile Exception? _fault;
    private JournalSecrets? _secrets;
    private int _callsMade;

    public MethodInstance(MethodSetup setup, Journal journal, int seen) =>
        (Setup, Journal, Seen, Now, Scheduler) = (setup, journal, seen, setup.BeganAt, new(NoteForeign));

    public MethodSetup Setup { get; }

    public Journal Journal { get; }

    public MethodScheduler Scheduler { get; }

    public CallScope Root { get; } = new(null, "");

    public OpenCalls Calls { get; } = new();

    public MethodOutbox Outbox { get; } = new();

    /// <inheritdoc cref="MethodState.Seen"/>
    public int Seen { get; private set; }

    /// <summary>The number of the entry that it was last given in order.</summary>
    public int Position { get; private set; }

    public DateTime Now { get; private set; }

    /// <summary>Whether it only shows what the code would do.</summary>
    public bool IsTrial { get; init; }

    /// <summary>In a trial, picks the calls that are taken to complete at once.</summary>
    public Func<OpenCall, bool>? StandsIn { get; init; }

    /// <summary>Is called, on any thread, if a foreign await comes back.</summary>
    public Action? OnForeign { get; set; }

    /// <summary>Whether what it is doing has been done before.</summary>
    public bool IsReplaying => Position <= Seen;

    /// <summary>Whether this is the first turn since a retry or a fork, in which even old entries may lead somewhere new.</summary>
    public bool IsRewound => Journal.Past.LastRewind > Math.Max(Seen, 0);

    /// <summary>Whether what it publishes, replies or notes now has still to be stored.</summary>
    public bool IsOnNewGround => !IsReplaying || IsRewound;

    /// <summary>The entry that it cannot be given, since it has not made that call.</summary>
    public JournalEntry? StalledAt { get; private set; }

    /// <summary>Why it cannot be given an entry for a call that it has made.</summary>
    public string? Mismatch { get; private set; }

    /// <summary>The wait at which a branch was left for good, since it would not give in to its cancellation.</summary>
    public string? IgnoredCancellationAt { get; set; }

    /// <summary>Whether it has used its run's id, time or logger, and so anything but its input.</summary>
    public bool HasLookedAtRun { get; set; }

    public string? Output => _fault is null && _main is { IsCompletedSuccessfully: true } ? _main.Result : null;

    public Exception? Error => _fault;

    private PayloadSerializer Serializer => Setup.Code.Serializer;

    /// <summary>Is told how far the run's stored turns have got.</summary>
    public void NoteSeen(int seen)
    {
        if (seen > Seen)
        {
            Outbox.ForgetUpTo(Seen = seen);
        }
    }

    public void NoteForeign()
    {
        if (_fault is null)
        {
            _fault = new NonRetryableException(ForeignAwait);
            OnForeign?.Invoke();
        }
    }

    /// <summary>Takes the sensitive values that it has been given out of a text. Any thread may call this.</summary>
    public string Redact(string text) => Redaction.Without(text, SensitiveValues());

    public string[] SensitiveValues() => Setup.Code.Catalog.RedactionAnywhere is { HidesNothing: false } redaction
        ? LazyInitializer.EnsureInitialized(ref _secrets, () => new(redaction, Setup.Input)).In(Journal.Stored)
        : [];
}

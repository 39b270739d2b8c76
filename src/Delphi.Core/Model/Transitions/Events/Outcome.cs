using Delphi.Model.Definitions;
using Delphi.Model.Errors;
using Delphi.Model.Payloads;
using Delphi.Model.State;

namespace Delphi.Model.Transitions.Events;

/// <summary>How an attempt ended.</summary>
internal abstract record Outcome
{
    /// <param name="Output">The output as JSON.</param>
    /// <param name="Input">The input as JSON, if a rollback will need it.</param>
    public sealed record Completed(string Output, string? Input = null) : Outcome
    {
        /// <summary>The state that the step has published, and its reply to a request.</summary>
        public IReadOnlyDictionary<PayloadKey, string>? Stores { get; init; }

        /// <summary>For a method's step, the time that the method has already been told.</summary>
        public DateTime? At { get; init; }

        /// <summary>What the method did when it was given this output. It counts only if nothing else has happened to the method meanwhile.</summary>
        public Turn? Next { get; init; }
    }

    public sealed record Failed(string Error, bool Retry = true, string? Trace = null) : Outcome
    {
        public const int MaxErrorLength = 2000;
        public const int MaxTraceLength = 8000;

        /// <inheritdoc cref="JournalEntry.ErrorTypes"/>
        public string[]? Types { get; init; }

        /// <summary>False if it is the step's input or output that is at fault. To go on as if the step had failed could do it twice.</summary>
        public bool IsCatchable { get; init; } = true;

        public static Failed Of(Exception error) => Of(error, error.MayRetry());

        public static Failed Of(Exception error, bool retry)
        {
            try
            {
                return new(StorableText.Clean(error.Message, MaxErrorLength), retry, StorableText.Clean(error.ToString(), MaxTraceLength));
            }
            catch (Exception)
            {
                // Even its Message threw.
                return new(error.GetType().Name, retry);
            }
        }
    }

    /// <summary>The worker gives the work back, and the attempt does not count.</summary>
    public sealed record Released(string? Reason = null) : Outcome;

    /// <summary>It outlasted the time that its worker had.</summary>
    public sealed record Overran(string Error) : Outcome;

    /// <summary>As released, but to be claimed only after a delay or, if that is null, once it is woken.</summary>
    public sealed record Deferred(TimeSpan? Delay, string Reason) : Outcome;

    public sealed record SleepFor(TimeSpan Duration) : Outcome;

    public sealed record SleepUntil(DateTime Instant) : Outcome;

    /// <param name="Prompt">The question.</param>
    /// <param name="Timeout">For a node that computes it. Null is no limit.</param>
    public sealed record Ask(string Prompt, TimeSpan? Timeout = null) : Outcome;

    public sealed record AwaitSignal(TimeSpan? Timeout) : Outcome;

    /// <summary>The step's limits, with their keys.</summary>
    public sealed record Keyed(FlowLimit[] Limits) : Outcome;

    public sealed record Spread(IReadOnlyList<string> Items) : Outcome;

    public sealed record StartChild(NewRun Child) : Outcome;

    /// <summary>Waits for a child that an earlier try of the run started. Its input is given where it may have changed.</summary>
    public sealed record ResumeChild(Guid Child, string? NewInput, Dictionary<string, string?>? NewAttributes = null) : Outcome;

    public sealed record LoopAgain(string Value) : Outcome;

    /// <summary>What an async method did when it was given its journal as far as <paramref name="UpTo"/>.</summary>
    public sealed record Turn(int UpTo) : Outcome
    {
        public IReadOnlyList<NewCall> Starts { get; init; } = [];

        /// <summary>The keys of the calls that it no longer waits for.</summary>
        public IReadOnlyList<string> Cancels { get; init; } = [];

        public IReadOnlyList<JournalEntry> Notes { get; init; } = [];

        /// <summary>The state that it has published, and its replies.</summary>
        public IReadOnlyDictionary<PayloadKey, string>? Stores { get; init; }

        public JournalTrim? Trim { get; init; }

        /// <summary>Its result, if it has ended with one.</summary>
        public string? Output { get; init; }

        public Failed? Failure { get; init; }

        /// <summary>It can get no further until the steps that new code has inserted have run.</summary>
        public bool IsStalled { get; init; }

        /// <summary>Roughly how many characters it stores.</summary>
        public long Size => (Output?.Length ?? 0) + Starts.Sum(start => 256L + (start.Payload?.Length ?? 0))
            + Notes.Sum(note => (long)(note.Value?.Length ?? 0)) + (Stores?.Values.Sum(value => (long)value.Length) ?? 0);

        /// <summary>Whether storing it takes no more than the run's row and an estimate of the time.</summary>
        public bool IsSimple =>
            (Trim, Failure) is (null, null) && Starts.All(start => (start.After, start.Until, start.Call.Spec.Limits) is (null, null, null));
    }

    /// <summary>The method has not reached the step's code, so the step waits for its next turn.</summary>
    public sealed record Held : Outcome;

    /// <summary>This process's code cannot replay the method. The work is left to other code.</summary>
    public sealed record Stranded(string Reason) : Outcome;
}

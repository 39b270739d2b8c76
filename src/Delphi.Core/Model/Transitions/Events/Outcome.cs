using Delphi.Model.Errors;
using Delphi.Model.Payloads;
using Delphi.Model.State;

namespace Delphi.Model.Transitions.Events;

/// <summary>How an attempt ended.</summary>
internal abstract record Outcome
{
    /// <param name="Output">The output as JSON.</param>
    /// <param name="Input">The input as JSON, if a rollback will need it.</param>
    public sealed record Completed(string Output, string? Input = null) : Outcome;

    public sealed record Failed(string Error, bool Retry = true, string? Trace = null) : Outcome
    {
        public const int MaxErrorLength = 2000;
        public const int MaxTraceLength = 8000;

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

    public sealed record Ask(string Prompt) : Outcome;

    public sealed record Spread(IReadOnlyList<string> Items) : Outcome;

    public sealed record StartChild(NewRun Child) : Outcome;

    /// <summary>Waits for a child that an earlier try of the run started. Its input is given where it may have changed.</summary>
    public sealed record ResumeChild(Guid Child, string? NewInput) : Outcome;

    public sealed record LoopAgain(string Value) : Outcome;
}

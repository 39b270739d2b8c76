using Delphi.Model.Definitions;
using Delphi.Model.Payloads;
using Delphi.Model.State;

namespace Delphi.Authoring.Methods;

/// <summary>Finds, and puts into words, where a method's code no longer agrees with what its run has done.</summary>
internal static class Contradictions
{
    private const string Advice = "Deploy code that agrees with the run, using flow.Patched or a new Version for the change.";

    /// <summary>Null if a method that has been replayed as far as its stored turns has made every call that the run has.</summary>
    public static string? Find(MethodInstance method, RunState run)
    {
        if (method.Mismatch is { } mismatch)
        {
            return mismatch;
        }

        if (method.StalledAt is { } stalled)
        {
            return OfMissing(method, stalled.Key!, stalled.Call);
        }

        foreach (var (entry, isOptional, _) in method.Journal.Ahead)
        {
            if (!isOptional && entry.IsResult && entry.Number <= run.Method!.Length && Check(method, entry.Key!, entry.Call) is { } missing)
            {
                return missing;
            }
        }

        foreach (var work in run.Work)
        {
            if (work is { Call: { Undoes: 0 } call, Interrupted: false } && Check(method, call.Key, call.Spec.Kind) is { } missing)
            {
                return missing;
            }
        }

        return method is { Error: { } error, IsOnNewGround: false } && run.Method!.Stage != MethodStage.Stopped
            ? Describe($"the code now throws in a place that the run has passed. {Thrown(method, error)}")
            : null;
    }

    public static string OfKind(string key, NodeKind recorded, NodeKind made) =>
        Describe($"'{key}' was a {Noun(recorded)}, and the code now makes it a {Noun(made)}.");

    public static string OfWait(JournalEntry entry) => Describe(entry.SignalName is { } signal
        ? $"'{entry.Key}' took the signal '{signal}', for which the code no longer waits there."
        : $"'{entry.Key}' timed out, and the code now gives it no timeout.");

    public static string OfLoop(string key) => Describe($"the code comes to the loop '{key}' later than the run did.");

    public static string OfValue(string key, string problem) => Describe($"what is stored for '{key}' does not fit the code's type. {problem}");

    public static string OfInserted(string key) => Describe($"other code has added the step '{key}', which this code does not have.");

    public static string OfRollback(string key) => Describe($"the step '{key}' is to be rolled back, and the code no longer has that rollback.");

    private static string? Check(MethodInstance method, string key, NodeKind kind) =>
        method.Calls.Find(key) is { } call ? (call.Kind == kind ? null : OfKind(key, kind, call.Kind))
        : method.HasLeftBehind(key) ? null
        : OfMissing(method, key, kind);

    private static string OfMissing(MethodInstance method, string key, NodeKind kind)
    {
        var open = method.Calls.All.TakeLast(3).Select(call => $"the {Noun(call.Kind)} '{call.Key}'").ToList();
        var instead = method.Error is { } error ? $"throws instead. {Thrown(method, error)}"
            : method.Output is not null ? "returns instead."
            : open is [] ? $"does not get there. {MethodInstance.ForeignAwait}"
            : $"waits for {string.Join(" and ", open)} instead.";
        return Describe($"the run went on to the {Noun(kind)} '{key}', and the code {instead}");
    }

    private static string Thrown(MethodInstance method, Exception error) =>
        $"{error.GetType().Name}: {StorableText.Clean(method.Redact(error.Message), 500)}";

    private static string Describe(string what) => StorableText.Clean($"The method contradicts its journal: {what} {Advice}", 2000);

    private static string Noun(NodeKind kind) => kind switch
    {
        NodeKind.Human => "question",
        NodeKind.Signal => "wait",
        NodeKind.LoopStart => "loop",
        _ => kind.ToString().ToLowerInvariant(),
    };
}

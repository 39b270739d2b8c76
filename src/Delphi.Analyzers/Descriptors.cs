using System.Collections.Immutable;

namespace Delphi.Analyzers;

/// <summary>The diagnostics. Users suppress them by id, so an id keeps its meaning.</summary>
internal static class Descriptors
{
    public static readonly DiagnosticDescriptor ForeignAwait = Error(
        "DELPHI001", "A workflow method awaits only its context", "'{0}' cannot be replayed in a workflow method. {1}.");

    public static readonly DiagnosticDescriptor LikelyForeignAwait = Warning(
        "DELPHI002",
        "An async call is not given the context",
        "'{0}' is not given the WorkflowContext, and cannot be replayed if it waits for anything else. " +
        "Call it inside flow.StepAsync, or pass it the context.");

    public static readonly DiagnosticDescriptor Blocking = Error(
        "DELPHI003", "A workflow method must not block", "'{0}' blocks the thread that runs the workflow method. Write {1}.");

    public static readonly DiagnosticDescriptor Clock = Warning(
        "DELPHI004", "A workflow method reads a clock", "'{0}' gives another time in a replay. Write flow.Now.");

    public static readonly DiagnosticDescriptor Randomness = Warning(
        "DELPHI005", "A workflow method draws a random value", "'{0}' gives another value in a replay. {1}.");

    public static readonly DiagnosticDescriptor LostWrite = Warning(
        "DELPHI006", "A step or a loop's pass changes a variable of the method", "The change to '{0}' is lost in a replay, which {1}.");

    public static readonly DiagnosticDescriptor SharedWrite = Warning(
        "DELPHI007",
        "A workflow method changes state that all runs share",
        "'{0}' is shared by every run, and each replay changes it again. Use a local variable, or publish the value with flow.Set.");

    public static readonly DiagnosticDescriptor LoopCapture = Warning(
        "DELPHI008",
        "A step captures the variable of a for loop",
        "The loop may have changed '{0}' by the time this runs. Copy it to a variable inside the loop, or use flow.ForEachAsync.");

    public static readonly DiagnosticDescriptor ContextInStep = Error(
        "DELPHI009", "A step calls the context", "'{0}' cannot be used inside a step. {1}.");

    public static readonly DiagnosticDescriptor ContextPassedInStep = Warning(
        "DELPHI010",
        "A step passes the context on",
        "'{0}' is given the WorkflowContext inside a step, where calls on it fail. Call it outside the step, or pass only the values it needs.");

    public static readonly DiagnosticDescriptor SwallowedCancellation = Warning(
        "DELPHI011",
        "A catch swallows the run's cancellation",
        "This catch also swallows the run's cancellation. Catch StepFailedException, or rethrow.");

    public static readonly DiagnosticDescriptor LosingWait = Warning(
        "DELPHI012",
        "Task.WhenAny leaves a losing wait open",
        "If this wait loses, it stays open and takes a later signal. Write flow.RaceAsync for Task.WhenAny.");

    public static readonly DiagnosticDescriptor SharedName = Warning(
        "DELPHI013",
        "A step in a catch shares its name",
        "Another step is named '{0}' too. When the run is retried, that one would be given this one's result, and not run. Rename one.");

    public static readonly DiagnosticDescriptor SensitiveName = Warning(
        "DELPHI014",
        "A call's name holds a sensitive value",
        "'{0}' is sensitive, and names and keys are shown as they are. Use an id or the item's position.");

    public static readonly DiagnosticDescriptor UnawaitedStep = Warning(
        "DELPHI015",
        "A graph's step does not await its task",
        "This is taken for a synchronous lambda, so its task is never awaited. {0}.");

    public static ImmutableArray<DiagnosticDescriptor> OfMethods { get; } =
    [
        ForeignAwait, LikelyForeignAwait, Blocking, Clock, Randomness, LostWrite, SharedWrite, LoopCapture, ContextInStep, ContextPassedInStep,
        SwallowedCancellation, LosingWait, SharedName, SensitiveName,
    ];

    public static Diagnostic At(this DiagnosticDescriptor descriptor, IOperation operation, params object[] arguments) =>
        Diagnostic.Create(descriptor, operation.Syntax.GetLocation(), arguments);

    private static DiagnosticDescriptor Error(string id, string title, string message) =>
        new(id, title, message, "Delphi", DiagnosticSeverity.Error, isEnabledByDefault: true);

    private static DiagnosticDescriptor Warning(string id, string title, string message) =>
        new(id, title, message, "Delphi", DiagnosticSeverity.Warning, isEnabledByDefault: true);
}

using System.Diagnostics;
using Delphi.Store.Runs;

namespace Delphi.Runtime.Telemetry;

/// <summary>The trace that a new run or event joins.</summary>
/// <param name="Id">The W3C trace id.</param>
/// <param name="Span">The caller's span and flags as <c>traceparent</c> spells them, if it has a span.</param>
internal sealed record TraceLink(Guid Id, string? Span);

/// <summary>Carries a trace from a request or a step to the runs and events that it makes, whether or not anybody collects spans.</summary>
internal static class Traces
{
    /// <summary>The name of Delphi's activity source, and of its meter.</summary>
    public const string Name = "Delphi";

    private static readonly ActivitySource Source = new(Name);
    private static readonly AsyncLocal<TraceLink?> Ambient = new();

    public static TraceLink? Current
    {
        get
        {
            var (ambient, active) = (Ambient.Value, Activity.Current is { IdFormat: ActivityIdFormat.W3C } activity ? Of(activity.Context) : null);
            return ambient is null || ambient.Id == active?.Id ? active : ambient;
        }
    }

    /// <summary>Holds until the calling asynchronous method returns.</summary>
    public static void Enter(TraceLink link) => Ambient.Value = link;

    /// <summary>The <c>traceparent</c> of a run's steps. A run that no span started stands in as one itself.</summary>
    public static string ParentOf(LockedRun run) => $"00-{run.TraceId:N}-{run.State.Span ?? $"{run.Id.ToString("N")[16..]}-01"}";

    public static Activity? BeginStart(string tenant, string workflow) => Source.HasListeners()
        ? Begin($"start {workflow}", ActivityKind.Producer, Current is { Span: { } span } link ? $"00-{link.Id:N}-{span}" : null, tenant, workflow)
        : null;

    public static Activity? BeginStep(string tenant, LockedRun run, string step, int attempt) =>
        Source.HasListeners() ? BeginStep(tenant, run.Definition.Workflow, run.Id, step, attempt, ParentOf(run)) : null;

    public static Activity? BeginStep(string tenant, string workflow, Guid run, string step, int attempt, string traceParent) =>
        Begin($"step {step}", ActivityKind.Consumer, traceParent, tenant, workflow)
            ?.SetTag("delphi.run", run.ToString()).SetTag("delphi.step", step).SetTag("delphi.attempt", attempt);

    public static TraceLink? Parse(string? traceParent) => ActivityContext.TryParse(traceParent, null, out var context) ? Of(context) : null;

    private static Activity? Begin(string name, ActivityKind kind, string? traceParent, string tenant, string workflow)
    {
        _ = ActivityContext.TryParse(traceParent, null, isRemote: traceParent != Activity.Current?.Id, out var parent);
        return Source.StartActivity(name, kind, parent, [new("delphi.tenant", tenant), new("delphi.workflow", workflow)]);
    }

    private static TraceLink Of(ActivityContext context) => new(
        Guid.Parse(context.TraceId.ToHexString()),
        $"{context.SpanId.ToHexString()}-{(context.TraceFlags.HasFlag(ActivityTraceFlags.Recorded) ? "01" : "00")}");
}

using System.Collections.Concurrent;
using Delphi.Authoring.Workflows;
using Delphi.Model.Definitions;
using Delphi.Model.Payloads;
using Delphi.Model.State;
using Delphi.Runtime.Attempts.Methods;

namespace Delphi.Runtime.Attempts;

/// <summary>The live code for a node of a frozen definition, or else why there is none.</summary>
internal sealed record Binding(LiveWorkflow? Workflow, LiveNode? Node, string? MissingCode = null)
{
    /// <summary>Messages between runs need no code of the user's.</summary>
    public static readonly Binding None = new(null, null);
}

/// <summary>Matches frozen definitions to this process's code, by workflow name, version and step name.</summary>
internal sealed class CodeBinder(WorkflowCatalog catalog, KnownStrands strands)
{
    private readonly ConcurrentDictionary<(long Definition, int Node, bool IsRollback), Binding> _bindings = new();

    public Binding Bind(Definition frozen, Work work) => work switch
    {
        { IsMessage: true } => Binding.None,
        { Stranded: { } reason } when strands.IsKnown(frozen, reason) => new(null, null, reason),
        { Call: { Spec.Labels: not null } call } => MatchRemote(frozen, CallKeys.NameOf(call.Key)),
        _ => _bindings.GetOrAdd(
            (frozen.Id, work.Node, work is { Kind: WorkKind.Rollback, Call: null }),
            static (key, with) => with.Binder.Match(with.Frozen, key.Node, key.IsRollback),
            (Binder: this, Frozen: frozen)),
    };

    private static string NameOf(Definition frozen, int node) => node == NodeSpec.RunInput ? IUpstream.RunInput : frozen.Nodes[node].Name;

    private Binding MatchRemote(Definition frozen, string step) =>
        catalog.Serving(frozen) is { } workflow && workflow.Find(step) is { Spec.Kind: NodeKind.RemoteStep } live
            ? new(workflow, live)
            : new(null, null, $"A worker lacks the remote step '{step}' of '{frozen.Workflow}'.");

    private Binding Match(Definition frozen, int node, bool isRollback)
    {
        var spec = frozen.Nodes[node];
        if (catalog.Serving(frozen) is not { } workflow)
        {
            return Lacks($"version {frozen.Version} of the workflow '{frozen.Workflow}'");
        }

        if (workflow.Find(spec.Name) is not { } live || (live.Spec.Kind, live.Spec.StartsChildren) != (spec.Kind, spec.StartsChildren)
            || (isRollback && live.Code.Rollback is null))
        {
            return Lacks($"the {(isRollback ? "rollback of the " : "")}step '{spec.Name}' of '{frozen.Workflow}'");
        }

        // Its work is not in the lanes that remote workers look at, and nobody else may run the code that it has now.
        if (live.Spec.Labels is not null && spec.Labels is null)
        {
            return Lacks($"code for the step '{spec.Name}' of '{frozen.Workflow}' that requires no labels");
        }

        if (isRollback || frozen.Id == workflow.Definition.Id)
        {
            return new(workflow, live);
        }

        // A step that was tried has stored its output in another form than one that was not.
        var tried = Array.Find(
            live.Reads, read => frozen.IndexOf(read) is { } old && frozen.Nodes[old].CollectsErrors != workflow.Find(read)!.Spec.CollectsErrors);
        if (tried is not null)
        {
            return Lacks($"a mapping for the step '{spec.Name}' of '{frozen.Workflow}' that reads '{tried}' as it was when the run began");
        }

        // The callback is for the run's own result, whichever step gives the result now.
        if (spec.Kind == NodeKind.OnCompleted)
        {
            var (now, then) = (NameOf(workflow.Definition, workflow.Definition.Result), NameOf(frozen, frozen.Result));
            return new(workflow, live with { Reads = [IUpstream.RunInput, then], Map = upstream => live.Map(new Renamed(upstream, now, then)) });
        }

        var ancestors = frozen.AncestorsOf(node).Select(ancestor => NameOf(frozen, ancestor)).Append(IUpstream.RunInput);
        var unavailable = live.Reads.Except(ancestors).FirstOrDefault();

        // Where the run's own wiring passes a value straight on, that wiring stands, even if steps have since been put between.
        if (spec.PassedFrom is { } source && NameOf(frozen, source) is var name
            && (unavailable is not null || (live.Spec.PassedFrom is not null && live.Reads[0] != name)))
        {
            return new(workflow, live with { Reads = [name], Map = upstream => upstream.Read(name, live.MappedType) });
        }

        return unavailable is null
            ? new(workflow, live)
            : Lacks($"a mapping for the step '{spec.Name}' of '{frozen.Workflow}' that does without '{unavailable}'");

        static Binding Lacks(string what) => new(null, null, $"A worker lacks {what}.");
    }

    /// <summary>Reads the step <paramref name="stored"/> where a mapping asks for <paramref name="asked"/>.</summary>
    private sealed class Renamed(IUpstream upstream, string asked, string stored) : IUpstream
    {
        public PayloadSerializer Serializer => upstream.Serializer;

        public string? RunError => upstream.RunError;

        public bool WasSkipped(string step) => upstream.WasSkipped(step == asked ? stored : step);

        public object? Read(string step, Type type) => upstream.Read(step == asked ? stored : step, type);
    }
}

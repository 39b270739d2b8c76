using Delphi.Model.Definitions;
using Delphi.Model.Payloads.Sensitive;

namespace Delphi.Authoring.Workflows;

/// <summary>Finds what this process's workflows mark as sensitive. It reads whole assemblies, so it is deferred until it is needed.</summary>
internal sealed class SensitiveFieldScan
{
    private readonly Dictionary<LiveWorkflow, Redaction> _ofGivenValues = [];

    public SensitiveFieldScan(IReadOnlyCollection<LiveWorkflow> workflows, SensitiveNames names)
    {
        var links = workflows.SelectMany(parent => parent.Nodes.Select(node => node.Code.ChildWorkflow).OfType<Type>()
            .SelectMany(type => workflows.Where(child => child.Instance.GetType() == type), (_, child) => (Parent: parent, Child: child))).ToList();
        var relatives = links.Concat(links.Select(link => (link.Child, link.Parent))).ToLookup(link => link.Item1, link => link.Item2);
        var anywhere = NamesOf(workflows, names);
        List<WorkflowFields> found = [];
        foreach (var workflow in anywhere is [] ? [] : workflows)
        {
            string[] untyped = [.. workflow.StoredTypes.Where(each => SensitiveNames.IsUntyped(each.Type)).Select(each => each.Step)];

            // A step without an output stores null as an object, which nothing reads.
            var isGivenUntyped = workflow.Nodes.Any(node => node.Reads.Intersect(untyped).Any()
                || (node.Spec.Kind is NodeKind.FanOut or NodeKind.SignalHandler && SensitiveNames.IsUntyped(node.Code.Input)));

            // Nothing shows which types or which children a method has.
            var inUntyped = workflow.Definition.IsMethod
                ? anywhere
                : NamesOf([.. FamilyOf(workflow, relatives).Union(workflows.Where(each => each.Definition.IsMethod))], names);
            var inTypes = workflow.Definition.Sensitive;
            _ofGivenValues[workflow] = new(isGivenUntyped || workflow.Definition.IsMethod ? inUntyped : inTypes);
            if (inTypes is not [] || (untyped is not [] && inUntyped is not []))
            {
                found.Add(new(workflow.Name, inTypes, untyped is [] ? [] : inUntyped, untyped));
            }
        }

        Fields = new(anywhere, [.. found]);
    }

    public SensitiveFields Fields { get; }

    /// <summary>For the stored values that the workflow's steps are given.</summary>
    public Redaction RedactionOfGiven(LiveWorkflow workflow) => _ofGivenValues.GetValueOrDefault(workflow, Redaction.None);

    private static string[] NamesOf(IReadOnlyCollection<LiveWorkflow> workflows, SensitiveNames names) =>
    [
        .. workflows.SelectMany(workflow => workflow.Definition.Sensitive)
            .Union(names.Anywhere(workflows.Select(workflow => workflow.Instance.GetType().Assembly)))
            .Order(StringComparer.Ordinal),
    ];

    private static HashSet<LiveWorkflow> FamilyOf(LiveWorkflow workflow, ILookup<LiveWorkflow, LiveWorkflow> relatives)
    {
        HashSet<LiveWorkflow> family = [];
        Stack<LiveWorkflow> pending = new([workflow]);
        while (pending.TryPop(out var next))
        {
            foreach (var relative in family.Add(next) ? relatives[next] : [])
            {
                pending.Push(relative);
            }
        }

        return family;
    }
}

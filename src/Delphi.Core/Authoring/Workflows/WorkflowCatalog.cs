using Delphi.Model.Definitions;
using Delphi.Model.Payloads;
using Delphi.Model.Payloads.Sensitive;

namespace Delphi.Authoring.Workflows;

/// <summary>The workflows that this process has.</summary>
internal sealed class WorkflowCatalog
{
    private readonly Dictionary<(string Name, int Version), LiveWorkflow> _byVersion = [];
    private readonly Dictionary<Type, LiveWorkflow> _byClass = [];
    private readonly Dictionary<Workflow, LiveWorkflow> _byInstance = [];
    private readonly Dictionary<string, LiveWorkflow> _latest;
    private readonly Lazy<SensitiveFieldScan> _sensitiveScan;

    public WorkflowCatalog(IEnumerable<Workflow> workflows, PayloadSerializer serializer)
    {
        foreach (var workflow in workflows.Select(instance => Build(instance, serializer)))
        {
            var key = (workflow.Name, workflow.Settings.Version);
            if (!_byVersion.TryAdd(key, workflow))
            {
                throw new WorkflowDefinitionException(
                    $"{_byVersion[key].Instance.GetType()} and {workflow.Instance.GetType()} are both version {key.Version} of '{key.Name}'. " +
                    "Give one another Name or Version in its Configure method.");
            }

            _byClass.TryAdd(workflow.Instance.GetType(), workflow);
            _byInstance.Add(workflow.Instance, workflow);
        }

        _latest = All.GroupBy(workflow => workflow.Name).ToDictionary(group => group.Key, group => group.MaxBy(w => w.Settings.Version)!);
        _sensitiveScan = new(() => new(All, serializer.SensitiveNames));
        foreach (var workflow in All)
        {
            workflow.SensitiveScan = _sensitiveScan;
        }

        CheckChildren();
        CheckSharedLimits();
    }

    public IReadOnlyCollection<LiveWorkflow> All => _byVersion.Values;

    /// <summary>The highest version of each workflow.</summary>
    public IReadOnlyCollection<LiveWorkflow> Latest => _latest.Values;

    /// <summary>For payloads whose types no graph shows: those of streams, events and actions.</summary>
    public Redaction RedactionAnywhere => SensitiveFields.RedactionAnywhere;

    public SensitiveFields SensitiveFields => _sensitiveScan.Value.Fields;

    /// <summary>For the workflow's input.</summary>
    public Redaction RedactionOf(string workflow) => new(SensitiveFields.In(workflow, IUpstream.RunInput));

    public LiveWorkflow Get(Type workflow) =>
        _byClass.GetValueOrDefault(workflow)
        ?? throw new DelphiNotFoundException($"{workflow.Name} is not registered. Call AddWorkflow<{workflow.Name}>() after AddDelphi.")
        {
            IsAboutCode = true,
        };

    public LiveWorkflow Get(Workflow instance) =>
        _byInstance.GetValueOrDefault(instance)
        ?? throw new DelphiNotFoundException($"This instance of {instance.GetType().Name} is not registered. Pass it to AddWorkflow.")
        {
            IsAboutCode = true,
        };

    public LiveWorkflow Get(string name) =>
        _latest.GetValueOrDefault(name) ?? throw new DelphiNotFoundException($"There is no workflow named '{StorableText.Clean(name, 200)}'.");

    /// <summary>The code that serves runs of a definition.</summary>
    public LiveWorkflow? Serving(Definition definition) => _byVersion.GetValueOrDefault((definition.Workflow, definition.Version));

    private static LiveWorkflow Build(Workflow workflow, PayloadSerializer serializer)
    {
        try
        {
            return workflow.Build(serializer);
        }
        catch (Exception error)
        {
            throw new WorkflowDefinitionException($"The workflow {workflow.GetType().Name} is defined wrongly. {error.Message}", error);
        }
    }

    private void CheckSharedLimits()
    {
        var limits = All.SelectMany(workflow => workflow.Nodes).SelectMany(node => node.Spec.Limits ?? []).Where(limit => limit.Name is not null);
        if (limits.GroupBy(limit => limit.Name, limit => limit.Places).FirstOrDefault(sizes => sizes.Distinct().Count() > 1) is { } clash)
        {
            throw new WorkflowDefinitionException(
                $"The shared limit '{clash.Key}' is declared as both {clash.Min()} and {clash.Max()}. Declare it once, in a static field.");
        }
    }

    private void CheckChildren()
    {
        foreach (var workflow in All)
        {
            foreach (var child in workflow.Nodes.Select(node => node.Code.ChildWorkflow).OfType<Type>().Where(type => !_byClass.ContainsKey(type)))
            {
                throw new WorkflowDefinitionException(
                    $"The workflow '{workflow.Name}' starts {child.Name}, which is not registered. Call AddWorkflow<{child.Name}>() too.");
            }
        }
    }
}

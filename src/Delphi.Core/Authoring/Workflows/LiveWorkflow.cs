using System.Text;
using Delphi.Authoring.Steps;
using Delphi.Model.Definitions;
using Delphi.Model.Payloads;
using Delphi.Model.Payloads.Sensitive;
using Delphi.Model.State;

namespace Delphi.Authoring.Workflows;

/// <summary>What is decided when a run starts, and so is not part of the frozen definition.</summary>
internal sealed record WorkflowSettings(string Name)
{
    public int Version { get; init; } = 1;

    public TimeSpan? Timeout { get; init; }

    public Priority Priority { get; init; }

    public Durability Durability { get; init; }

    public Budget? Budget { get; init; }

    public int? ConcurrencyLimit { get; init; }

    public Func<object, string>? ConcurrencyKey { get; init; }

    /// <summary>Its debounce, singleton and throttle.</summary>
    public FlowLimit[] Gates { get; init; } = [];

    public Func<object, IEnumerable<string>>[] Validators { get; init; } = [];

    public (string Name, Func<object, string?> Value)[] Attributes { get; init; } = [];

    /// <summary>What features add to a workflow, such as its schedules.</summary>
    public object[] Declarations { get; init; } = [];
}

/// <summary>A node of a workflow as this process has it.</summary>
/// <param name="Spec">Its description.</param>
/// <param name="Code">Its code.</param>
/// <param name="Reads">The steps whose output its mapping reads.</param>
/// <param name="MappedType">What its mapping gives.</param>
/// <param name="Map">Its mapping.</param>
internal sealed record LiveNode(NodeSpec Spec, NodeCode Code, string[] Reads, Type MappedType, Func<IUpstream, object?> Map);

/// <summary>A workflow as this process has it: a definition and the code behind it.</summary>
internal sealed class LiveWorkflow
{
    // The name shares an index entry with the tenant's id.
    private const int LongestNameInBytes = 1024;

    private readonly PayloadSerializer _serializer;

    public LiveWorkflow(Workflow instance, Type inputType, WorkflowSettings settings, GraphBuilder graph, int result)
    {
        var limits = graph.Serializer.Limits;
        limits.CheckName("Its name", settings.Name);
        if (Encoding.UTF8.GetByteCount(settings.Name) > LongestNameInBytes)
        {
            throw new WorkflowDefinitionException($"Its name is over {LongestNameInBytes} bytes of UTF-8. Shorten it.");
        }

        var steps = graph.Nodes.Count(node => node.Spec is { IsInGraph: true, Kind: not (NodeKind.Result or NodeKind.LoopStart) });
        LimitOptions.Check("It", steps, "steps", nameof(limits.MaxSteps), limits.MaxSteps);

        (Instance, InputType, Settings, Nodes, Signals, _serializer) = (instance, inputType, settings, graph.Nodes, graph.Signals, graph.Serializer);
        Replies = graph.Replies;
        var sensitive = _serializer.SensitiveNames.Within(
            [inputType, .. Signals.Values, .. Replies.Values, .. Nodes.SelectMany(node => new[] { node.Code.Input, StoredTypeOf(node) })]);
        Definition = new(settings.Name, settings.Version, [.. Nodes.Select(node => node.Spec)], result, sensitive is [] ? null : sensitive);
    }

    public Workflow Instance { get; }

    public string Name => Settings.Name;

    public Type InputType { get; }

    public WorkflowSettings Settings { get; }

    public Definition Definition { get; }

    public IReadOnlyList<LiveNode> Nodes { get; }

    public IReadOnlyDictionary<string, Type> Signals { get; }

    /// <inheritdoc cref="GraphBuilder.Replies"/>
    public IReadOnlyDictionary<string, Type> Replies { get; }

    public string InputSubject => field ??= $"The input of '{Name}'";

    /// <summary>The type of the run's input, and of what each step stores as its output.</summary>
    public IEnumerable<(string Step, Type Type)> StoredTypes =>
        Nodes.Select(node => (node.Spec.Name, StoredTypeOf(node))).Prepend((IUpstream.RunInput, InputType));

    /// <summary>What all the process's workflows mark as sensitive. The catalog sets it.</summary>
    public Lazy<SensitiveFieldScan> SensitiveScan { get; set; } = null!;

    /// <summary>For the stored values that its steps are given.</summary>
    public Redaction RedactionOfGiven => SensitiveScan.Value.RedactionOfGiven(this);

    public LiveNode? Find(string step) => Definition.IndexOf(step) is { } index ? Nodes[index] : null;

    /// <summary>Reads an input as its steps will, and applies every check that the workflow has for it.</summary>
    public object ReadValidInput(string json)
    {
        var input = _serializer.ReadSent(json, InputType, InputSubject);
        List<(string, string)> problems = [.. Settings.Validators.SelectMany(validator => validator(input)).Select(problem => ("$", problem))];
        return problems.Count == 0 ? input : throw new DelphiValidationException(InputSubject, problems);
    }

    /// <summary>The attributes that it declares, with null for those that the input lacks. Null if it declares none.</summary>
    public Dictionary<string, string?>? AttributesOf(object input, string json)
    {
        if (Settings.Attributes is [])
        {
            return null;
        }

        var sensitive = RedactionOfGiven.ValuesIn([json]);
        return Settings.Attributes.Select(each => RunAttribute.Checked(each.Name, each.Value(input), _serializer.Limits).Hiding(sensitive))
            .ToDictionary(attribute => attribute.Name, attribute => attribute.Value);
    }

    // The code of a child's step only makes the child's input, and that of a wait takes its signals as objects.
    private Type StoredTypeOf(LiveNode node)
    {
        for (var child = node.Code.ChildWorkflow; child is not null; child = child.BaseType)
        {
            if (child.IsGenericType && child.GetGenericTypeDefinition() == typeof(Workflow<,>))
            {
                return child.GenericTypeArguments[1];
            }
        }

        return node.Spec.Kind is NodeKind.Signal or NodeKind.FirstSignal && node.Spec.Signals!.Select(name => Signals[name]).ToList() is var types
            ? types.Find(SensitiveNames.IsUntyped) ?? types[0]
            : node.Code.Output;
    }
}

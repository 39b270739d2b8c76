namespace Delphi.IntegrationTests;

/// <summary>For tests of redaction: Delphi looks for sensitive names in the assembly of a workflow's class, which must be this one.</summary>
internal sealed class LocalFlow<TInput, TOutput>(
    Func<Node<TInput>, Node<TOutput>> define, Action<WorkflowOptions<TInput, TOutput>>? configure = null, string name = "flow")
    : Flow<TInput, TOutput>(define, configure, name);

namespace Delphi.Authoring.Methods;

/// <summary>An <see cref="AsyncWorkflow{TInput, TOutput}"/> of any types.</summary>
internal interface IMethodWorkflow
{
    Task<object?> RunAsync(object? input, WorkflowContext flow);
}

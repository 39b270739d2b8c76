using Delphi.Model.Definitions;

namespace Delphi.Authoring.Methods;

internal abstract record StepCall(WorkflowContext Flow, Type Class, Action<StepOptions>? Configure);

internal sealed record StepCall<TStep>(WorkflowContext Flow, Action<StepOptions>? Configure)
    : StepCall(Flow, typeof(TStep), Configure), IStepCall<TStep>
    where TStep : class;

internal abstract record ChildCall(WorkflowContext Flow, Type Class, NodeSpec Spec);

internal sealed record ChildCall<TWorkflow>(WorkflowContext Flow, NodeSpec Spec) : ChildCall(Flow, typeof(TWorkflow), Spec), IChildCall<TWorkflow>
    where TWorkflow : Workflow;

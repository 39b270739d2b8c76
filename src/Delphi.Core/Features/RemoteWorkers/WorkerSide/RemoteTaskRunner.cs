using System.Diagnostics;
using System.Net;
using System.Text.Json;
using Delphi.Authoring.Steps;
using Delphi.Authoring.Workflows;
using Delphi.Model.Errors;
using Delphi.Model.Payloads;
using Delphi.Model.Transitions.Events;
using Delphi.Runtime.Attempts;
using Delphi.Runtime.Telemetry;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Delphi.Features.RemoteWorkers.WorkerSide;

/// <summary>Runs one task on a remote worker, and reports how it ended.</summary>
internal sealed class RemoteTaskRunner(
    WorkflowCatalog catalog,
    WorkerConnection server,
    PayloadSerializer serializer,
    IServiceScopeFactory scopes,
    Interceptors interceptors,
    TimeProvider clock,
    ILogger<RemoteWorker> logger)
{
    private static readonly TimeSpan CancellationGrace = TimeSpan.FromSeconds(5);

    // Those without labels too, since a run keeps the labels that a step had when the run began.
    private readonly Dictionary<KnownStep, (NodeCode Code, LiveWorkflow Workflow)> _steps = (
        from workflow in catalog.All
        from node in workflow.Nodes
        let step = new KnownStep(workflow.Name, workflow.Settings.Version, node.Spec.Name)
        select (step, (node.Code, workflow))).ToDictionary();

    public KnownStep[] Steps => field ??= [.. _steps.Keys];

    /// <param name="task">The task.</param>
    /// <param name="cancellation">Cancelled when the step should stop.</param>
    /// <param name="giveUp">Ends the trying to report.</param>
    public async Task RunAsync(RemoteTask task, CancellationTokenSource cancellation, CancellationToken giveUp)
    {
        var result = await AttemptAsync(task, cancellation);
        try
        {
            try
            {
                await server.CallAboutAsync<Accepted>(task, "result", result, giveUp);
            }
            catch (WorkerRefusedException refusal) when (refusal.Status is not (HttpStatusCode.Gone or HttpStatusCode.Unauthorized))
            {
                // The server will not take this result, so the attempt fails with its reason.
                var mayPass = refusal.Status == HttpStatusCode.InternalServerError;
                var failure = new TaskResult(TaskOutcome.Failed, Error: refusal.Message, Retry: mayPass, Tokens: result.Tokens, Cost: result.Cost);
                failure = result.Outcome == TaskOutcome.Completed ? Uncatchable(task, failure) : failure;
                await server.CallAboutAsync<Accepted>(task, "result", failure, giveUp);
            }
        }
        catch (Exception error) when (error is WorkerRefusedException or OperationCanceledException)
        {
            if (result.Outcome == TaskOutcome.Completed)
            {
                logger.ResultDropped(task.RunId);
            }
        }
    }

    private static TaskResult ResultOf(Outcome.Failed failure, RemoteStepContext context) =>
        context.TimedOut is { } timedOut ? new(TaskOutcome.Failed, Error: timedOut)
        : context.CancellationToken.IsCancellationRequested ? new(TaskOutcome.Released)
        : StepDeferredException.AskedOf(context) is { } wait ? new(TaskOutcome.Deferred, Error: wait.Reason, DelaySeconds: wait.Delay?.TotalSeconds)
        : new(TaskOutcome.Failed, default, failure.Error, failure.Trace, failure.Retry);

    private async Task<TaskResult> AttemptAsync(RemoteTask task, CancellationTokenSource cancellation)
    {
        var scope = scopes.CreateAsyncScope();
        using var context = new RemoteStepContext(task, server, serializer, scope.ServiceProvider, cancellation, clock)
        {
            Workflow = WorkflowOf(task),
        };
        Traces.Enter(Traces.Parse(task.TraceParent)!);
        using var logScope = logger.BeginScope(new StepLogScope(task.TenantId, task.Workflow, task.RunId, task.Step, task.Attempt));
        using var span = Traces.BeginStep(task.TenantId, task.Workflow, task.RunId, task.Step, task.Attempt, task.TraceParent);
        TaskResult result;
        try
        {
            var running = Task.Run(() => RunStepAsync(task, context, scope));
            await ((Task)running.WaitAsync(context.CancellationToken)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            result = new(TaskOutcome.Completed, await running.WaitAsync(CancellationGrace, clock));
            result = result with
            {
                State = context.Published?.ToDictionary(each => each.Key, each => PayloadSerializer.Parse(each.Value)),
                Attributes = context.AttributesWith(result.Output.ValueKind == JsonValueKind.Undefined ? "null" : result.Output.GetRawText())
                    ?.ToDictionary(attribute => attribute.Name, attribute => attribute.Value),
            };
            StepDeferredException.ThrowIfAsked(context);
        }
        catch (Exception error)
        {
            var shown = RedactedException.InPlaceOf(error, context.Redact);
            result = ResultOf(Outcome.Failed.Of(shown, error.MayRetry()), context);
            if (result.Outcome == TaskOutcome.Failed)
            {
                var types = context.TimedOut is null ? error.TypeNames() : StepErrors.NamesOf(typeof(TimeoutException));
                result = result with { ErrorTypes = context.Workflow?.Definition.IsPastRelease1 == true ? [.. types.Take(100)] : null };
                result = context.IsConvertingValue ? Uncatchable(task, result) : result;
                span?.SetStatus(ActivityStatusCode.Error, result.Error);
                logger.AttemptFailed(shown, task.Attempt, task.Step, task.RunId, task.TenantId);
            }
        }

        var total = context.TotalUsage;
        return result with { Tokens = total.Tokens, Cost = total.Cost };
    }

    // An app of release 1 refuses a member that it does not know.
    private TaskResult Uncatchable(RemoteTask task, TaskResult failure) =>
        WorkflowOf(task)?.Definition.IsPastRelease1 == true ? failure with { Catchable = false } : failure;

    private LiveWorkflow? WorkflowOf(RemoteTask task) => _steps.GetValueOrDefault(new(task.Workflow, task.Version, task.Step)).Workflow;

    private async Task<JsonElement> RunStepAsync(RemoteTask task, StepContext context, AsyncServiceScope scope)
    {
        try
        {
            context.CancellationToken.ThrowIfCancellationRequested();
            var code = _steps[new(task.Workflow, task.Version, task.Step)].Code;
            context.IsConvertingValue = true;
            var input = serializer.ReadOwn(task.Input.GetRawText(), code.Input, $"The input of '{task.Step}'");
            context.IsConvertingValue = false;
            if (!task.IsRollback)
            {
                var made = await interceptors.RunAsync(task.Workflow, code, input, context);
                context.IsConvertingValue = true;
                return PayloadSerializer.Parse(serializer.Write(made, code.Output, $"The output of '{task.Step}'"));
            }

            var output = code.Rollback is null
                ? throw new InvalidOperationException($"This worker lacks the rollback of '{task.Step}'.")
                : serializer.ReadOwn(task.Output.GetRawText(), code.Output, $"The output of '{task.Step}'");
            await interceptors.RollBackAsync(task.Workflow, code, input, output, context);
            return default;
        }
        finally
        {
            await AttemptRunner.CleanUpAsync(scope, logger, task.RunId);
        }
    }
}

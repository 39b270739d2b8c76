using System.Diagnostics;
using Delphi.Model.Errors;
using Delphi.Model.Payloads;
using Delphi.Model.State;
using Delphi.Model.Transitions.Events;
using Delphi.Runtime.Attempts.Methods;
using Delphi.Runtime.Attempts.Transactional;
using Delphi.Runtime.Telemetry;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Delphi.Runtime.Attempts;

/// <summary>Runs an attempt and turns whatever happens into its outcome.</summary>
internal sealed class AttemptRunner(
    NodeRunner nodes, MethodRunner methods, PayloadSerializer serializer, IServiceScopeFactory scopes, EngineMetrics metrics, ILogger logger)
{
    private readonly LostConnections _lostConnections = new();

    /// <summary>Never fails: the step's work is done, and must not be done again for the sake of its clean-up.</summary>
    public static async ValueTask CleanUpAsync(IAsyncDisposable scope, ILogger logger, Guid run)
    {
        try
        {
            await scope.DisposeAsync();
        }
        catch (Exception error)
        {
            logger.ScopeDisposalFailed(error, run);
        }
    }

    public async Task RunAsync(Attempt attempt, StepStorage storage)
    {
        var (store, context) = (storage.Store, new AttemptContext(attempt, storage, serializer, scopes));
        attempt.Context = context;
        var (run, workflow, step) = (attempt.Claim.Run, attempt.Claim.Run.Definition.Workflow, attempt.StepName);
        Traces.Enter(new(run.TraceId, run.State.Span));
        using var scope = logger.BeginScope(new StepLogScope(store.Tenant, workflow, run.Id, step, attempt.Work.Attempt));
        var isUnseen = attempt.Work.Kind == WorkKind.Turn || attempt.Work.FindsKeys;
        using var span = isUnseen ? null : Traces.BeginStep(store.Tenant, run, step, attempt.Work.Attempt);
        Outcome? outcome;
        Exception? failure = null;
        try
        {
            outcome = await RunAsync(context);
        }
        catch (Exception error)
        {
            failure = RedactedException.InPlaceOf(error, context.Redact);
            outcome = attempt.CancelledAs ?? (Outcome?)StepDeferredException.AskedOf(context) ?? NodeRunner.RefusalOf(context, error)
                ?? Outcome.Failed.Of(failure, error.MayRetry()) with { Types = error.TypeNames(), IsCatchable = !context.IsConvertingValue };
        }

        await CleanUpAsync(context, logger, attempt.RunId);
        if (!isUnseen)
        {
            metrics.NoteAttempt(run, step, attempt.Age, outcome switch
            {
                Outcome.Failed => "failed",
                Outcome.Released or Outcome.Deferred or Outcome.Overran or Outcome.Held or Outcome.Stranded => "interrupted",
                _ => "completed",
            });
        }

        attempt.End(outcome is Outcome.Completed completed && attempt.Work.Kind == WorkKind.Call ? methods.Continue(context, completed) : outcome);
        if (outcome is Outcome.Failed failed)
        {
            span?.SetStatus(ActivityStatusCode.Error, failed.Error);
            logger.AttemptFailed(failure, attempt.Work.Attempt, step, run.Id, store.Tenant);
        }
    }

    private async Task<Outcome?> RunAsync(AttemptContext context)
    {
        var attempt = context.Current;
        if (attempt.Work.IsMessage)
        {
            return await RunMessages.DeliverAsync(context);
        }

        if (attempt.Work.Kind == WorkKind.Turn)
        {
            return await methods.TakeTurnAsync(context);
        }

        var (call, instead) = attempt.Work.Call is null ? default : await methods.FindAsync(context);
        if (instead is not null)
        {
            return instead;
        }

        var (run, live) = call is null
            ? (await nodes.PrepareAsync(context), attempt.Claim.Binding.Node!.Spec)
            : (nodes.Prepare(context, call), call.Call.Start.Call.Spec);

        // Code that has become transactional since the run began cannot do without its transaction.
        if (attempt.Work.RunsStepOf(attempt.Node) && (attempt.Node.Transactional || live.Transactional))
        {
            return await TransactionalAttempt.RunAsync(context, run, _lostConnections);
        }

        context.Begin();
        var outcome = await run();
        return outcome is Outcome.ResumeChild resume ? await RunRetries.ResumeChildAsync(context, resume) : outcome;
    }
}

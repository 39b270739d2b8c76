using System.Diagnostics;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Delphi;

/// <summary>Runs an attempt and turns whatever happens into its outcome.</summary>
internal sealed class AttemptRunner(
    NodeRunner nodes, PayloadSerializer serializer, IServiceScopeFactory scopes, EngineMetrics metrics, ILogger<Worker> logger)
{
    public const int LongestError = 2000;
    public const int LongestTrace = 8000;

    private readonly LostConnections _lostConnections = new();

    public static Outcome.Failed Describe(Exception error) => Describe(error, MayRetry(error));

    public static bool MayRetry(Exception error) => error.MayRetry();

    public static Outcome.Failed Describe(Exception error, bool retry)
    {
        try
        {
            return new(StorableText.Clean(error.Message, LongestError), retry, StorableText.Clean(error.ToString(), LongestTrace));
        }
        catch (Exception)
        {
            // Even its Message threw.
            return new(error.GetType().Name, retry);
        }
    }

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
        Traces.Enter(new(attempt.Claim.Run.TraceId, attempt.Claim.Run.State.Span));
        using var scope = logger.BeginScope(new StepScope(store.Tenant, attempt));
        using var span = Traces.BeginStep(store.Tenant, attempt);
        Outcome? outcome;
        Exception? failure = null;
        try
        {
            outcome = await RunAsync(context);
        }
        catch (Exception error)
        {
            failure = RedactedException.InPlaceOf(error, context.Redact);
            outcome = attempt.CancelledAs ?? (Outcome?)StepDeferredException.AskedOf(context) ?? Describe(failure, MayRetry(error));
        }

        await CleanUpAsync(context, logger, attempt.RunId);
        metrics.NoteAttempt(attempt, outcome switch
        {
            Outcome.Failed => "failed",
            Outcome.Released or Outcome.Deferred or Outcome.Overran => "interrupted",
            _ => "completed",
        });
        attempt.End(outcome);
        if (outcome is Outcome.Failed failed)
        {
            span?.SetStatus(ActivityStatusCode.Error, failed.Error);
            logger.AttemptFailed(failure, attempt.Work.Attempt, attempt.StepName, attempt.RunId, store.Tenant);
        }
    }

    private async Task<Outcome?> RunAsync(AttemptContext context)
    {
        var attempt = context.Current;
        if (attempt.Work.IsMessage)
        {
            return await RunMessages.DeliverAsync(context);
        }

        var run = await nodes.PrepareAsync(context);

        // Code that has become transactional since the run began cannot do without its transaction.
        if (attempt.Work.RunsStepOf(attempt.Node) && (attempt.Node.Transactional || attempt.Claim.Binding.Node!.Spec.Transactional))
        {
            return await TransactionalAttempt.RunAsync(context, run, _lostConnections);
        }

        context.Begin();
        var outcome = await run();
        return outcome is Outcome.ResumeChild resume ? await RunRetries.ResumeChildAsync(context, resume) : outcome;
    }
}

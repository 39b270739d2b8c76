using Delphi.Model.Errors;
using Microsoft.Extensions.Logging;

namespace Delphi.Authoring.Steps;

/// <summary>Disposes of a step that Delphi made itself.</summary>
internal static partial class StepDisposal
{
    /// <summary>Never fails: that would repeat work that is done, or hide the step's own exception.</summary>
    public static async ValueTask DisposeAsync(object step, StepContext context, ILogger logger)
    {
        try
        {
            if (step is IAsyncDisposable disposable)
            {
                await disposable.DisposeAsync();
            }
            else
            {
                ((IDisposable)step).Dispose();
            }
        }
        catch (Exception error)
        {
            Failed(logger, RedactedException.InPlaceOf(error, context.Redact), context.StepName, context.RunId);
        }
    }

    [LoggerMessage(LogLevel.Warning, "Disposing of the step {Step} failed in run {RunId}.")]
    private static partial void Failed(ILogger logger, Exception error, string step, Guid runId);
}

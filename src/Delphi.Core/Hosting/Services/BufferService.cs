using Delphi.Client.Starts;
using Delphi.Store.Timing;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Delphi.Hosting.Services;

/// <summary>Writes the buffered starts before the host goes.</summary>
internal sealed partial class BufferService(StartBuffer buffer, DatabaseOptions options, ILogger<StartBuffer> logger) : IHostedLifecycleService
{
    private static readonly TimeSpan MinWait = TimeSpan.FromSeconds(5);

    public Task StartingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    // Once nothing can start runs any more, and even if the host's own time for stopping has been used up.
    public async Task StoppedAsync(CancellationToken cancellationToken)
    {
        await buffer.FlushAsync(Durations.Max(options.OutageTolerance, MinWait));
        if (buffer.Unwritten is > 0 and var count)
        {
            Unwritten(logger, count);
        }
    }

    [LoggerMessage(LogLevel.Critical, "The host is stopping with {Count} buffered starts that Postgres has not taken.")]
    private static partial void Unwritten(ILogger logger, int count);
}

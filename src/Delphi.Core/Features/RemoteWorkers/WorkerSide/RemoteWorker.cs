using System.Collections.Concurrent;
using Delphi.Authoring.Workflows;
using Delphi.Store.Timing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Delphi.Features.RemoteWorkers.WorkerSide;

/// <summary>Polls for tasks while it has room, and renews the leases of those that it holds. A refused key stops the host.</summary>
internal sealed class RemoteWorker(
    WorkerConnection server,
    RemoteTaskRunner runner,
    RemoteWorkerOptions options,
    WorkflowCatalog catalog,
    IServiceProviderIsService services,
    TimeProvider clock) : BackgroundService
{
    private static readonly TimeSpan LastPoll = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan LastReports = TimeSpan.FromSeconds(8);

    // A server that is stopping answers polls at once, and must not be asked without pause.
    private static readonly TimeSpan AfterEmptyPoll = TimeSpan.FromMilliseconds(100);

    private readonly ConcurrentDictionary<string, CancellationTokenSource> _held = new();
    private readonly WakeSignal _freed = new(clock);
    private readonly WakeSignal _taken = new(clock);
    private readonly Guid _pollerId = Guid.NewGuid();
    private TimeSpan _lease = TimeSpan.FromSeconds(30);
    private long _lastBusy = clock.GetTimestamp();

    public override Task StartAsync(CancellationToken cancellationToken)
    {
        foreach (var workflow in catalog.All)
        {
            StepDependencies.Check(workflow, services, labelled: true);
        }

        return base.StartAsync(cancellationToken);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        await server.EnrolAsync(stoppingToken);
        using var giveUp = new CancellationTokenSource();
        using var stopPolling = CancellationTokenSource.CreateLinkedTokenSource(stoppingToken);
        var (polling, renewing) = (PollAsync(stopPolling.Token, giveUp.Token), RenewAsync(giveUp.Token));
        var first = await Task.WhenAny(polling, renewing, Task.Delay(Timeout.Infinite, stopPolling.Token));
        var stopped = clock.GetTimestamp();
        await stopPolling.CancelAsync();
        await polling.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        await UntilIdleAsync(first.IsFaulted ? TimeSpan.Zero : options.ShutdownGrace - clock.GetElapsedTime(stopped));
        Cancel(_held.Keys);
        await UntilIdleAsync(LastReports);
        await giveUp.CancelAsync();
        await renewing.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await (first.IsFaulted ? first : Task.CompletedTask);
    }

    private async Task PollAsync(CancellationToken stop, CancellationToken giveUp)
    {
        while (!stop.IsCancellationRequested)
        {
            if (options.MaxConcurrentSteps - _held.Count is not (> 0 and var room))
            {
                await _freed.WaitAsync(TimeSpan.MaxValue, stop);
                continue;
            }

            var polled = await PollOnceAsync(room, stop);
            _lease = TimeSpan.FromSeconds(polled.LeaseSeconds);
            foreach (var task in polled.Tasks)
            {
                // Not disposed: it has no timer, and an abandoned step may use its token for ever.
                var cancellation = _held[task.TaskId] = new();
                await (stop.IsCancellationRequested ? cancellation.CancelAsync() : Task.CompletedTask);
                _ = RunAsync(task, cancellation, giveUp);
            }

            _taken.Set();
            if (polled.PauseSeconds is { } pause)
            {
                // A task that ends may have made the next one ready.
                await _freed.WaitAsync(TimeSpan.FromSeconds(pause), stop);
            }
            else if (polled.Tasks.Count == 0)
            {
                await Task.Delay(AfterEmptyPoll, clock, stop);
            }
        }
    }

    // A stopping worker has the server end its poll and waits for the answer, so that tasks on their way are given back, not lost.
    private async Task<Polled> PollOnceAsync(int room, CancellationToken stop)
    {
        using var abandon = new CancellationTokenSource(Timeout.InfiniteTimeSpan, clock);
        var idle = _held.IsEmpty ? clock.GetElapsedTime(Volatile.Read(ref _lastBusy)) : TimeSpan.Zero;
        var answer = server.PollAsync(new Poll(room, Steps: runner.Steps, PollerId: _pollerId), idle, abandon.Token);
        await ((Task)answer.WaitAsync(stop)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!answer.IsCompleted)
        {
            abandon.CancelAfter(LastPoll);
            Task asking = server.CallAsync<Accepted>("poll/stop", new StopPolling(_pollerId), abandon.Token);
            await asking.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        return await answer;
    }

    private async Task RunAsync(RemoteTask task, CancellationTokenSource cancellation, CancellationToken giveUp)
    {
        try
        {
            await runner.RunAsync(task, cancellation, giveUp);
        }
        finally
        {
            Volatile.Write(ref _lastBusy, clock.GetTimestamp());
            _held.TryRemove(task.TaskId, out _);
            _freed.Set();
        }
    }

    private async Task RenewAsync(CancellationToken giveUp)
    {
        while (!giveUp.IsCancellationRequested)
        {
            await _taken.WaitAsync(_held.IsEmpty ? TimeSpan.MaxValue : TimeSpan.Zero, giveUp);
            await Task.Delay(TimeSpan.FromSeconds(Math.Min(_lease.TotalSeconds / 6, 2)), clock, giveUp);
            string[] held = [.. _held.Keys];

            // A renewal leaves at least five sixths of a lease, and the pause takes at most one.
            using var leaseEnds = new LinkedTimeout(_lease * 2 / 3, clock, giveUp);
            try
            {
                Cancel(held is [] ? [] : (await server.CallAsync<Renewed>("renew", new Renewal(held), leaseEnds.Token, _lease / 3)).Cancel);
            }
            catch (OperationCanceledException)
            {
                // Somebody else may be about to be given them.
                Cancel(held);
            }
        }
    }

    private void Cancel(IEnumerable<string> tasks)
    {
        foreach (var task in tasks)
        {
            _ = _held.GetValueOrDefault(task)?.CancelAsync();
        }
    }

    private async Task UntilIdleAsync(TimeSpan longest)
    {
        for (var began = clock.GetTimestamp(); !_held.IsEmpty && clock.GetElapsedTime(began) < longest;)
        {
            await _freed.WaitAsync(longest - clock.GetElapsedTime(began));
        }
    }
}

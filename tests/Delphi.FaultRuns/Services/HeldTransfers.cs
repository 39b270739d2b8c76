using System.Collections.Concurrent;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Routing;

namespace Delphi.FaultRuns.Services;

/// <summary>Where the steps of held transfers report and wait.</summary>
internal sealed class HeldTransfers
{
    private readonly ConcurrentDictionary<long, HeldTransfer> _transfers = new();

    public HeldTransfer this[long order] => _transfers.GetOrAdd(order, _ => new());

    public void Map(IEndpointRouteBuilder routes) =>
        routes.MapPost("/held/{order}/{point}", (long order, string point, int worker) => this[order].ReachAsync(point, worker));
}

/// <summary>A transfer whose first attempt at the debit is held until it is stale, and whose credit is held until that attempt is over.</summary>
internal sealed class HeldTransfer
{
    private readonly TaskCompletionSource<int> _taken = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource _overtaken = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource _released = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource _staleAttemptOver = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>Gives the worker that has the first attempt.</summary>
    public Task<int> Taken => _taken.Task.WaitAsync(Testbed.MaxWait);

    /// <summary>A later attempt has made the debit, and the credit has begun.</summary>
    public Task Overtaken => _overtaken.Task.WaitAsync(Testbed.MaxWait);

    /// <summary>Lets the first attempt write and try to commit, and waits until it has.</summary>
    public Task ReleaseAsync()
    {
        _released.TrySetResult();
        return _staleAttemptOver.Task.WaitAsync(Testbed.MaxWait);
    }

    /// <summary>Lets the credit go on, since the first attempt's worker is dead.</summary>
    public void ForgetFirstAttempt()
    {
        _staleAttemptOver.TrySetResult();
        _released.TrySetResult();
    }

    public Task ReachAsync(string point, int worker)
    {
        switch (point)
        {
            case "debit" when _taken.TrySetResult(worker):
                return _released.Task;
            case "debit_over" when _released.Task.IsCompleted && worker == _taken.Task.Result:
                _staleAttemptOver.TrySetResult();
                break;
            case "credit":
                _overtaken.TrySetResult();
                return _staleAttemptOver.Task;
        }

        return Task.CompletedTask;
    }
}

using Delphi.Client.Starts;
using Delphi.Model.State;
using Delphi.Redis.Deployments;
using Delphi.Store.Sql;
using Delphi.Store.Timing;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Delphi.Redis.Starts;

/// <summary>Sends buffered starts through the deployment's stream. Every process that adds to it also helps to empty it.</summary>
internal sealed partial class RedisStartRelay : BackgroundService, IStartRelay
{
    // Allows for the difference between a starter's clock and Redis's.
    private const long ClockSlackMs = 60_000;

    private static readonly TimeSpan TakeOverEvery = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan PauseAfterFailure = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan RescueLeftoversAfter = TimeSpan.FromSeconds(5);

    private readonly DeploymentIdentity _identity;
    private readonly StartStreams _streams;
    private readonly SharedStarts _shared;
    private readonly StartMover _mover;
    private readonly ILogger _logger;
    private readonly Batcher<(string Tenant, NewRun Run), bool> _adding;
    private readonly Batcher<bool, bool> _moving;
    private readonly TimeProvider _clock;
    private readonly Throttle _afterFailure;
    private readonly Throttle _takeOvers;
    private Throttle? _rescues;
    private bool _isAway;
    private bool _hasToldOfPostgres;

    public RedisStartRelay(
        DeploymentIdentity identity, StartStreams streams, SharedStarts shared, StartMover mover, TimeProvider clock, ILogger<RedisStartRelay> logger)
    {
        (_identity, _streams, _shared, _mover, _logger) = (identity, streams, shared, mover, logger);
        (_clock, _afterFailure, _takeOvers) = (clock, new(PauseAfterFailure, clock), new(TakeOverEvery, clock));
        (_adding, _moving) = (new(AddAsync, start => start.Run.Input.Length), new(MoveAsync, _ => 0));
    }

    // After a failure, starts do not each wait to find out that Redis is still away.
    public async Task<bool> TryAddAsync(string tenant, NewRun run) =>
        _afterFailure.IsOpen && await _adding.SubmitAsync((tenant, run), CancellationToken.None);

    public Task<bool> MayHoldAsync(long startedAt) => TryAsync(async () =>
    {
        StartStream[] streams = await _identity.GetAsync() is { } id ? [_streams.Of(id), .. await _streams.ReplacedByAsync(id)] : [];
        var looks = streams.Append(_streams.Shared).Select(stream => stream.HasEntryAsync(startedAt - ClockSlackMs, startedAt + ClockSlackMs));
        return (await Task.WhenAll(looks)).Contains(true);
    });

    public Task FlushAsync() => _moving.SubmitAsync(true, CancellationToken.None);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (!stoppingToken.IsCancellationRequested)
        {
            await FlushAsync().WaitAsync(stoppingToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await Task.Delay(TakeOverEvery, _clock, stoppingToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    [LoggerMessage(LogLevel.Warning, "Redis cannot be used, so buffered starts go straight to Postgres. {Reason}")]
    private static partial void Away(ILogger logger, string reason);

    [LoggerMessage(LogLevel.Information, "Redis is back, and buffered starts go through it again.")]
    private static partial void Back(ILogger logger);

    [LoggerMessage(LogLevel.Warning, "Postgres has not answered yet, so buffered starts stay in Redis. {Reason}")]
    private static partial void NoPostgres(ILogger logger, string? reason);

    private async Task<StartStream?> StreamToAddToAsync()
    {
        if (await _identity.GetAsync() is { } id)
        {
            return _streams.Of(id);
        }

        var stream = await _streams.GuessAsync();
        await (stream == _streams.Shared ? _shared.ReserveAsync() : Task.CompletedTask);
        if (stream is not null && !Interlocked.Exchange(ref _hasToldOfPostgres, true))
        {
            NoPostgres(_logger, _identity.Failure?.Message);
        }

        return stream;
    }

    private async Task<IReadOnlyList<bool>> AddAsync(IReadOnlyList<(string Tenant, NewRun Run)> starts)
    {
        var choice = StreamToAddToAsync();
        var added = starts.GroupBy(start => start.Tenant, start => start.Run).ToDictionary(tenant => tenant.Key, tenant => TryAsync(async () =>
            await choice is { } stream && await stream.AddAsync(StartEntry.Of(tenant.Key, [.. tenant]), _shared.Writer)));
        await Task.WhenAll(added.Values);
        _ = FlushAsync();
        return [.. starts.Select(start => added[start.Tenant].Result)];
    }

    // Goes on only until the stream has been seen nearly empty, so that a flush ends even while starts keep coming.
    private async Task<IReadOnlyList<bool>> MoveAsync(IReadOnlyList<bool> requests)
    {
        var id = await _identity.GetAsync();
        if (id is not null || _shared.HasReserved)
        {
            await TryAsync(async () =>
            {
                await (id is null ? _shared.ReserveAsync() : MoveAsync(id));
                return true;
            });
        }

        return requests;
    }

    private async Task MoveAsync(string id)
    {
        var (stream, replaced) = (_streams.Of(id), await _streams.ReplacedByAsync(id));
        if (_takeOvers.TryPass())
        {
            await (_shared.HasReserved ? _shared.ReserveAsync() : Task.CompletedTask);
            await _mover.MoveAsync(stream, await stream.TakeAbandonedAsync());
        }

        for (var isFull = true; isFull;)
        {
            var entries = await stream.TakeNewAsync();
            await _mover.MoveAsync(stream, entries);
            isFull = entries.Length == StartStream.MaxEntries;
        }

        if (_rescues is null or { IsOpen: true })
        {
            var emptied = await Task.WhenAll(replaced.Append(_streams.Shared).Select(RescueAsync));
            _rescues = Throttle.Closed(emptied.Contains(false) ? RescueLeftoversAfter : TakeOverEvery, _clock);
        }
    }

    /// <summary>Moves what has been left waiting in a stream that others may be serving. False if some of that stays.</summary>
    private async Task<bool> RescueAsync(StartStream stream)
    {
        var (isEmptied, isFull) = (true, true);
        while (isEmptied && isFull)
        {
            var entries = await stream.PeekAtWaitingAsync();
            isEmptied = await (stream == _streams.Shared ? _mover.MoveOursAsync(stream, entries) : _mover.MoveAsync(stream, entries));
            isFull = entries.Length == StartStream.MaxEntries;
        }

        return isEmptied;
    }

    private async Task<bool> TryAsync(Func<Task<bool>> operation)
    {
        try
        {
            var result = await operation();
            if (Interlocked.Exchange(ref _isAway, false))
            {
                Back(_logger);
            }

            return result;
        }
        catch (Exception error)
        {
            _afterFailure.Close();
            if (!Interlocked.Exchange(ref _isAway, true))
            {
                Away(_logger, error.Message);
            }

            return false;
        }
    }
}

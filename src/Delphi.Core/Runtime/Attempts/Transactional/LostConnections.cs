using System.Collections.Concurrent;
using Delphi.Store.Sql;
using Npgsql;

namespace Delphi.Runtime.Attempts.Transactional;

/// <summary>
/// Decides whether a transactional step whose connection broke spends an attempt. A restart or a failover is not its fault, but a step
/// can also be what breaks its connection, so it gets only a few free retries.
/// </summary>
internal sealed class LostConnections
{
    private const int MaxFreeRetries = 3;
    private const int MaxRemembered = 10_000;

    private readonly ConcurrentDictionary<string, int> _losses = new();

    public bool GetsFreeRetry(AttemptContext context, Exception error)
    {
        if (!IsLoss(error))
        {
            return false;
        }

        if (_losses.Count >= MaxRemembered)
        {
            _losses.Clear();
        }

        return _losses.AddOrUpdate(context.IdempotencyKey, 1, (_, losses) => losses + 1) <= MaxFreeRetries;
    }

    // The step, or its ORM, may have wrapped the error. Idling or a slow command is the step's own doing.
    private static bool IsLoss(Exception? error) => error switch
    {
        null => false,
        PostgresException { SqlState: PostgresErrors.IdleInTransactionTimeout } or NpgsqlException { InnerException: TimeoutException } => false,
        NpgsqlException => error.IsTransient(),
        _ => IsLoss(error.InnerException),
    };
}

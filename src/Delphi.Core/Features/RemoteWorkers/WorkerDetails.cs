using System.Text.Json.Serialization;
using Delphi.Model.Definitions;
using Delphi.Store.Sql;

namespace Delphi;

/// <summary>Where a remote worker stands. JSON spells it in upper case.</summary>
[JsonConverter(typeof(UpperSnakeCaseConverter<WorkerStatus>))]
public enum WorkerStatus
{
    /// <summary>Its token has not been used yet.</summary>
    Invited,

    /// <summary>Its token ran out unused.</summary>
    Expired,

    /// <summary>Heard from within the last 90 seconds, not counting a pause that it was told to make.</summary>
    Online,

    /// <summary>Enrolled, but not heard from lately.</summary>
    Offline,

    /// <summary>Its token and key are refused.</summary>
    Revoked,
}

/// <summary>A worker that takes steps over HTTP.</summary>
public sealed class WorkerDetails
{
    internal const string Columns = """
        id, name, labels, created_at, seen_at,
        CASE WHEN revoked THEN 'Revoked'
          WHEN key_hash IS NULL THEN CASE WHEN token_expires_at > delphi.now() THEN 'Invited' ELSE 'Expired' END
          WHEN greatest(seen_at, paused_until) > delphi.now() - interval '90 seconds' THEN 'Online' ELSE 'Offline' END
        """;

    internal WorkerDetails(Row row)
    {
        (WorkerId, Name, Labels) = (row.GetGuid(0), row.GetString(1), row.GetFieldValue<string[]>(2));
        (CreatedAt, SeenAt, Status) = (row.GetDateTime(3), row.GetFieldValue<DateTime?>(4), Enum.Parse<WorkerStatus>(row.GetString(5)));
    }

    /// <summary>The worker's id.</summary>
    public Guid WorkerId { get; }

    /// <summary>Its name, which history gives as the actor of the attempts that it makes.</summary>
    public string Name { get; }

    /// <summary>Its labels.</summary>
    public IReadOnlyList<string> Labels { get; }

    /// <summary>Where it stands.</summary>
    public WorkerStatus Status { get; }

    /// <summary>When it was invited.</summary>
    public DateTimeOffset CreatedAt { get; }

    /// <summary>When it was last heard from, to within 15 seconds.</summary>
    public DateTimeOffset? SeenAt { get; }
}

/// <summary>A new worker's way in.</summary>
public sealed class WorkerInvitation
{
    internal WorkerInvitation(Guid workerId, string token, DateTime expiresAt) => (WorkerId, Token, ExpiresAt) = (workerId, token, expiresAt);

    /// <summary>The worker's id.</summary>
    public Guid WorkerId { get; }

    /// <summary>What the worker enrols with, once. It cannot be shown again.</summary>
    public string Token { get; }

    /// <summary>When the token runs out.</summary>
    public DateTimeOffset ExpiresAt { get; }
}

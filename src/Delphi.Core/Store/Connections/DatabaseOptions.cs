using System.ComponentModel.DataAnnotations;
using Delphi.Store.Pool;

namespace Delphi;

/// <summary>How Delphi uses Postgres.</summary>
public sealed class DatabaseOptions
{
    /// <summary>
    /// The most connections that this process opens to one server, across all tenants. 20 by default. A smaller
    /// <c>Maximum Pool Size</c> in the connection string lowers it.
    /// </summary>
    [Range(ConnectionQuota.MinSize, 10_000)]
    public int MaxConnections { get; set; } = 20;

    /// <summary>How long an unused connection stays open. 20 seconds by default.</summary>
    [Range(typeof(TimeSpan), "00:00:00.01", "01:00:00")]
    public TimeSpan IdleTimeout { get; set; } = TimeSpan.FromSeconds(20);

    /// <summary>How long a client's call goes on retrying while Postgres is away. 30 seconds by default. Workers never give up.</summary>
    [Range(typeof(TimeSpan), "00:00:00", "1.00:00:00")]
    public TimeSpan OutageTolerance { get; set; } = TimeSpan.FromSeconds(30);

    /// <summary>How long anybody may keep a transaction open before Delphi reports that it is holding back vacuum. 1 minute by default.</summary>
    [Range(typeof(TimeSpan), "00:00:00.1", "30.00:00:00")]
    public TimeSpan LongTransaction { get; set; } = TimeSpan.FromMinutes(1);

    /// <summary>
    /// Whether to create and upgrade the schema at a database's first use. If false, run <see cref="DelphiSchema"/>'s script yourself.
    /// </summary>
    public bool Migrate { get; set; } = true;
}

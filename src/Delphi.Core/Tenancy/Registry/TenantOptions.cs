using System.ComponentModel.DataAnnotations;

namespace Delphi;

/// <summary>How tenants are looked up and kept.</summary>
public sealed class TenantOptions
{
    /// <summary>
    /// Encrypts the passwords of tenants that are registered with a connection string of their own. Any secret of at least
    /// 32 characters. Without it such a tenant is refused.
    /// </summary>
    [MinLength(32)]
    public string? EncryptionKey { get; set; }

    /// <summary>How long a process trusts what it has looked up, and so how long a suspension takes to reach it. 10 seconds by default.</summary>
    [Range(typeof(TimeSpan), "00:00:00", "1.00:00:00")]
    public TimeSpan CacheFor { get; set; } = TimeSpan.FromSeconds(10);

    /// <summary>How often your own resolver is asked to list its tenants, so that new ones get declared schedules. 5 minutes by default.</summary>
    [Range(typeof(TimeSpan), "00:00:00", "366.00:00:00")]
    public TimeSpan ListEvery { get; set; } = TimeSpan.FromMinutes(5);
}

using System.ComponentModel.DataAnnotations;
using System.Text.Json;
using Delphi.Model.Payloads;

namespace Delphi;

/// <summary>A remote worker's settings. They are read from the configuration section <c>DelphiWorker</c>, and then from code.</summary>
public sealed class RemoteWorkerOptions
{
    internal const string Section = "DelphiWorker";

    /// <summary>The tenant's address, such as <c>https://app.example.com/api/tenants/acme</c>.</summary>
    [Required]
    public Uri? Url { get; set; }

    /// <summary>The one-time token from an invitation, or the key that one was exchanged for.</summary>
    [Required]
    [RegularExpression(@"\s*delphi_(enrol|worker)_[0-9a-f]{48}\s*", ErrorMessage = "It is neither an invitation's token nor a worker's key.")]
    public string? Token { get; set; }

    /// <summary>Where the key is kept, so that a restart needs no new token. By default a folder in the user's application data.</summary>
    public string? KeyDirectory { get; set; }

    /// <summary>How many attempts it runs at once. 8 by default.</summary>
    [Range(1, 1000)]
    public int MaxConcurrentSteps { get; set; } = 8;

    /// <summary>How long a stopping host lets running steps finish before it cancels them and gives them back. 20 seconds by default.</summary>
    [Range(typeof(TimeSpan), "00:00:00", "1.00:00:00")]
    public TimeSpan ShutdownGrace { get; set; } = TimeSpan.FromSeconds(20);

    /// <summary>The sizes beyond which a value is refused before it is sent. They should be the server's.</summary>
    public LimitOptions Limits { get; } = new();

    internal JsonSerializerOptions Json { get; } = PayloadSerializer.CreateDefaults();
}

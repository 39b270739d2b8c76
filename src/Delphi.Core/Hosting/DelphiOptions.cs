using System.Text.Json;
using Delphi.Model.Payloads;

namespace Delphi;

/// <summary>Delphi's settings. They are read from the configuration section <c>Delphi</c>, and then from code.</summary>
public sealed class DelphiOptions
{
    internal const string Section = "Delphi";

    /// <summary>The key that opens every HTTP route. Without one, only tenants' keys, Entra tokens and policies admit callers.</summary>
    public string? AdminKey { get; set; }

    /// <summary>Which Entra access tokens the HTTP API takes.</summary>
    public EntraOptions Entra { get; } = new();

    /// <summary>Which of the host app's authorization policies admit callers.</summary>
    public PolicyOptions Policies { get; } = new();

    /// <summary>If true, this process starts and operates runs but executes none.</summary>
    public bool ClientOnly { get; set; }

    /// <summary>If true, a type or a value that would not arrive as it was written is refused. Otherwise it gets a warning in the log.</summary>
    public bool StrictValues { get; set; }

    /// <summary>How steps are claimed and run.</summary>
    public LocalWorkerOptions Worker { get; } = new();

    /// <summary>How Postgres is used.</summary>
    public DatabaseOptions Database { get; } = new();

    /// <summary>How tenants are looked up, in a host that has many.</summary>
    public TenantOptions Tenants { get; } = new();

    /// <summary>How tenants are drained, in a host that has many.</summary>
    public DispatchOptions Dispatch { get; } = new();

    /// <summary>How often an ordinary host with many tenants looks for those that are due.</summary>
    public TimerOptions Timers { get; } = new();

    /// <summary>When alarms ring, in a host that sets them.</summary>
    public AlarmOptions Alarms { get; } = new();

    /// <summary>Which sites' pages may call the HTTP API, and how it treats requests that wait.</summary>
    public HttpApiOptions Http { get; } = new();

    /// <summary>The bounds on buffered starts.</summary>
    public BufferOptions Buffer { get; } = new();

    /// <summary>How failing events are retried.</summary>
    public EventOptions Events { get; } = new();

    /// <summary>The senders whose signed requests become events, by name.</summary>
    public IDictionary<string, WebhookOptions> Webhooks { get; } = new Dictionary<string, WebhookOptions>();

    /// <summary>The limits on external actions, by provider.</summary>
    public IDictionary<string, RateLimitOptions> RateLimits { get; } = new Dictionary<string, RateLimitOptions>(StringComparer.OrdinalIgnoreCase);

    /// <summary>How long ended runs are kept.</summary>
    public RetentionOptions Retention { get; } = new();

    /// <summary>The sizes beyond which a request is refused.</summary>
    public LimitOptions Limits { get; } = new();

    /// <summary>How long a response may stay open, in a host that limits its invocations.</summary>
    internal TimeSpan LongestResponse { get; set; } = Timeout.InfiniteTimeSpan;

    /// <summary>The key that hints carry. A blank one counts as none, as it does for the endpoint.</summary>
    internal string? HintKey => Array.Find([Dispatch.Key, AdminKey], key => !string.IsNullOrWhiteSpace(key));

    internal JsonSerializerOptions Json { get; } = PayloadSerializer.CreateDefaults();
}

using System.ComponentModel.DataAnnotations;

namespace Delphi;

/// <summary>Which Microsoft Entra access tokens the HTTP API takes. It takes none until both the tenant and the audience are set.</summary>
public sealed class EntraOptions : IValidatableObject
{
    /// <summary>The id of the Entra tenant that issues them.</summary>
    public string? TenantId { get; set; }

    /// <summary>The client id or the application id URI of the API's app registration.</summary>
    public string? Audience { get; set; }

    /// <summary>Where Entra is, for a national cloud.</summary>
    public Uri Instance { get; set; } = new("https://login.microsoftonline.com/");

    internal bool IsSet => !string.IsNullOrWhiteSpace(TenantId);

    IEnumerable<ValidationResult> IValidatableObject.Validate(ValidationContext validationContext)
    {
        if (IsSet == string.IsNullOrWhiteSpace(Audience))
        {
            yield return new("Set both TenantId and Audience, or neither.");
        }

        if (IsSet && !Guid.TryParse(TenantId, out _))
        {
            yield return new("It must be the directory's id, a GUID.", [nameof(TenantId)]);
        }

        if (!Instance.IsAbsoluteUri || !(Instance.Scheme == Uri.UriSchemeHttps || Instance.IsLoopback))
        {
            yield return new("It must be an https address.", [nameof(Instance)]);
        }
    }
}

/// <summary>
/// Names the host app's own authorization policies, which then admit callers beside Delphi's keys. A policy's resource is the
/// <c>HttpContext</c>, whose route value <c>tenant</c> says which tenant is asked for.
/// </summary>
public sealed class PolicyOptions
{
    /// <summary>The policy of those who may read.</summary>
    public string? Reader { get; set; }

    /// <summary>The policy of those who may also start and change runs.</summary>
    public string? Operator { get; set; }

    /// <summary>The policy of those who may do everything.</summary>
    public string? Administrator { get; set; }

    /// <summary>How long an open event stream trusts a policy's answer. Each viewer is asked about, and a policy may run a query.</summary>
    internal TimeSpan AskAgainAfter { get; set; } = TimeSpan.FromSeconds(45);
}

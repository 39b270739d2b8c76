namespace Delphi;

/// <summary>What a route asks of its caller. From <see cref="Describe"/> on, each includes those before it.</summary>
internal enum Access
{
    Anyone,

    // These routes check their callers themselves.
    Signature,
    Worker,
    Dispatch,

    /// <summary>Reading what is the same for all tenants, which a reader of any may.</summary>
    Describe,

    /// <summary>Reading a tenant's runs.</summary>
    Read,

    /// <summary>Starting and changing a tenant's runs.</summary>
    Operate,
    Administer,
}

/// <summary>A right that holds for one tenant or, if that is null, for all.</summary>
internal sealed record Grant(Access Role, string? Tenant = null)
{
    public bool Allows(Access access, string? tenant) => access == Access.Dispatch
        ? Role is Access.Dispatch or Access.Administer && Tenant is null
        : Role >= access && (Tenant is null || Tenant == tenant || access == Access.Describe);
}

/// <summary>Somebody whose credential is good.</summary>
/// <param name="name">What history calls them.</param>
/// <param name="grants">What they may do.</param>
internal sealed class Caller(string name, params Grant[] grants)
{
    public static Caller Anyone { get; } = new("anyone");

    public string Name => name;

    /// <summary>The tenant's key that they gave, if they gave one.</summary>
    public Guid? KeyId { get; init; }

    /// <summary>When their token or sign-in ends, if it says.</summary>
    public DateTimeOffset? ExpiresAt { get; init; }

    /// <summary>Asks the host app's policy again, if that is what admitted them.</summary>
    public Func<Task<bool>>? IsStillAdmitted { get; init; }

    /// <summary>The first tenant that they are confined to; null if they may read all, or none.</summary>
    public string? Tenant => May(Access.Read, tenant: null) ? null : Array.Find(grants, grant => grant.Tenant is not null)?.Tenant;

    /// <summary>A null tenant stands for all of them.</summary>
    public bool May(Access access, string? tenant) => access < Access.Dispatch || Array.Exists(grants, grant => grant.Allows(access, tenant));

    public void Demand(Access access, string? tenant)
    {
        if (May(access, tenant))
        {
            return;
        }

        var why = grants switch
        {
            [] => "it has no role here",
            [{ Role: Access.Dispatch }] => "it can only dispatch",
            _ when access is Access.Read or Access.Operate && !May(Access.Read, tenant) => "it is for another tenant",
            _ => $"this takes {access switch { Access.Operate => "an operator", Access.Dispatch => "the dispatch key", _ => "an administrator" }}",
        };
        throw new BadHttpRequestException($"The credential of '{name}' is good, but {why}.", StatusCodes.Status403Forbidden);
    }
}

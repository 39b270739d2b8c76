namespace Delphi;

/// <summary>A limit that steps of any workflows share by its name, such as what one provider can take. Declare it once.</summary>
public sealed class SharedLimit
{
    /// <summary>Declares the limit.</summary>
    /// <param name="name">Identifies it within a tenant, across processes.</param>
    /// <param name="limit">How many attempts may run at once.</param>
    public SharedLimit(string name, int limit)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(limit);
        (Name, Limit) = (name, limit);
    }

    /// <summary>Its name.</summary>
    public string Name { get; }

    /// <summary>How many attempts may run at once.</summary>
    public int Limit { get; }
}

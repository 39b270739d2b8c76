namespace Delphi;

/// <summary>Which of a tenant's ready steps get a free slot first.</summary>
public enum Priority
{
    /// <summary>Runs when nothing else is ready.</summary>
    Low = -1,

    /// <summary>The default.</summary>
    Normal = 0,

    /// <summary>Runs before everything else.</summary>
    High = 1,
}

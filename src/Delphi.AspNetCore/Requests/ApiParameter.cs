namespace Delphi.AspNetCore.Requests;

/// <summary>A query parameter or a header of a route.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Type">What it is read as. A <see cref="TimeSpan"/> is given in seconds, and an array by repeating the parameter.</param>
/// <param name="IsFlag">Whether it can only be true, or left out.</param>
internal sealed record ApiParameter(string Name, Type Type, bool IsFlag = false)
{
    /// <summary>Whether its route refuses a request without it.</summary>
    public bool IsRequired { get; init; }

    /// <summary>A regular expression for the form that each of its texts must have.</summary>
    public string? Pattern { get; init; }
}

namespace Delphi;

/// <summary>One page of a list.</summary>
/// <typeparam name="T">What is listed.</typeparam>
public sealed class Page<T>
{
    internal Page(IReadOnlyList<T> items, string? next) => (Items, Next) = (items, next);

    /// <summary>The items.</summary>
    public IReadOnlyList<T> Items { get; }

    /// <summary>The cursor of the next page; null on the last.</summary>
    public string? Next { get; }
}

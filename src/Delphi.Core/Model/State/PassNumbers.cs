namespace Delphi.Model.State;

/// <summary>
/// The numbers of an inner loop's passes, given out as they first come up. A pass is named by how often each loop around it has gone
/// round, outermost first and without trailing zeros: "2.1" is the inner loop's second pass in the outer loop's third.
/// </summary>
internal sealed class PassNumbers
{
    /// <summary>All but the very first, whose number is 0.</summary>
    public required Dictionary<string, int> Known { get; init; }

    /// <summary>The pass under way, unless that is the very first.</summary>
    public string? Present { get; set; }

    /// <summary>Moves on as the loop at <paramref name="depth"/> goes round, and says by how much that changes the number.</summary>
    public int Advance(int depth)
    {
        var before = Present is null ? 0 : Known[Present];
        var rounds = Array.ConvertAll(Present?.Split('.') ?? [], int.Parse);
        Array.Resize(ref rounds, depth + 1);
        rounds[depth]++;
        Present = string.Join('.', rounds);
        Known.TryAdd(Present, Known.Count + 1);
        return Known[Present] - before;
    }
}

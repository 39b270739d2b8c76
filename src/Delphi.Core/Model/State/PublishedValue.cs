namespace Delphi.Model.State;

/// <summary>One value of the state that a run has published. Its key is a hash, so its name is stored on a line before it.</summary>
internal sealed record PublishedValue(string Name, string Json)
{
    public static PublishedValue Parse(string stored)
    {
        var parts = stored.Split('\n', 2);
        return new(parts[0], parts[1]);
    }

    public string ToPayload() => $"{Name}\n{Json}";
}

namespace Delphi.FaultRuns.App.Cases;

/// <summary>A value that plain JSON would bring back empty, since nothing in it is public to set.</summary>
internal sealed class Folder
{
    private readonly List<string> _notes = [];

    public IReadOnlyList<string> Notes => _notes;

    public int Pages { get; private set; }

    public Folder Add(string note)
    {
        _notes.Add(note);
        Pages++;
        return this;
    }
}

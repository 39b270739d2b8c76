namespace Delphi.Authoring.Workflows;

/// <summary>Takes the one answer to a request.</summary>
internal interface IReplier
{
    void Reply(object? reply, Type type);

    void Refuse(string reason);
}

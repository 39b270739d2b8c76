using Delphi.Model.Payloads;

namespace Delphi;

/// <summary>The name and type of a value that a run publishes. It is stored, so reading it needs no worker.</summary>
/// <typeparam name="T">The value's type.</typeparam>
/// <param name="name">The name that readers use.</param>
public sealed class State<T>(string name)
{
    /// <summary>The name that readers use.</summary>
    public string Name => name;

    internal string Subject => $"The state '{name}'";

    internal string Write(T value, PayloadSerializer serializer)
    {
        serializer.Limits.CheckName("A state's name", name);
        return serializer.Write(value, typeof(T), Subject);
    }
}

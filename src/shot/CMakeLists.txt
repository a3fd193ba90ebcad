sfumato_layer(shot
  SOURCES assemble.cc assets.cc description.cc framing.cc glow.cc grid_choice.cc inputs.cc look.cc shot_loader.cc
          sources.cc subject.cc survey.cc
  USES scene io demo)
